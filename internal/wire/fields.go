package wire

import (
	"time"
	"unique"
)

// Delta stores a number as its distance from another, which is short for
// neighbours in a list.
func Delta[T integer](c *Codec, field *T, from T) {
	distance := *field - from
	if Number(c, &distance); c.reading {
		*field = from + distance
	}
}

// Bool is the number 0 or 1.
func Bool(c *Codec, field *bool) {
	value := Bit(1, *field)
	if Number(c, &value); c.reading {
		*field = value != 0
	}
}

// Bit returns the value if it is set, and else zero.
func Bit(value uint8, set bool) uint8 {
	if set {
		return value
	}
	return 0
}

// Time is Unix milliseconds.
func Time(c *Codec, field *time.Time) {
	millis := field.UnixMilli()
	if Number(c, &millis); c.reading {
		*field = time.UnixMilli(millis)
	}
}

// Text is a length, and that many bytes.
func Text[T ~string | ~[]byte](c *Codec, field *T) {
	if n := length(c, len(*field)); c.reading {
		*field, c.data = T(c.data[:n:n]), c.data[n:]
	} else {
		c.data = append(c.data, *field...)
	}
}

// Name is [Text] that many records repeat. They share it in memory, which also spares the collector.
func Name[T ~string](c *Codec, field *T) {
	if Text(c, field); c.reading {
		*field = unique.Make(*field).Value()
	}
}

// Fixed is bytes whose count both sides know, such as a topic's id.
func Fixed(c *Codec, field []byte) {
	switch {
	case !c.reading:
		c.data = append(c.data, field...)
	case len(c.data) < len(field):
		c.Fail("a field is cut short")
	default:
		c.data = c.data[copy(field, c.data):]
	}
}

// List is a count, and that many items. Each must take at least a byte.
func List[T any](c *Codec, field *[]T, fields func(*Codec, *T)) {
	Count(c, field)
	for i := range *field {
		fields(c, &(*field)[i])
	}
}

// Count is the start of a [List], for a caller that goes through the items itself.
func Count[T any](c *Codec, field *[]T) {
	if n := length(c, len(*field)); c.reading && n > 0 {
		*field = make([]T, n)
	}
}

// Rest is all that remains of the value. It comes last, after any tagged field.
func Rest(c *Codec, field *[]byte) {
	if c.endTags(); c.reading {
		*field, c.data = c.data, nil
	} else {
		c.data = append(c.data, *field...)
	}
}
