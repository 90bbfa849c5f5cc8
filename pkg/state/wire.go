package state

import (
	"encoding/binary"
	"fmt"
)

const magic = 'S'

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// A codec either writes fields or reads them. Each kind of record lists its
// fields once, in one function, so its encoder and decoder cannot disagree.
//
// When reading, the first fault sticks, and every later field reads as zero.
type codec struct {
	data    []byte
	reading bool
	err     error
}

// encode appends a value to buffer.
func encode[T any](buffer []byte, value *T, fields func(*codec, *T)) []byte {
	c := codec{data: append(buffer, magic, Version)}
	fields(&c, value)
	return c.data
}

func decode[T any](data []byte, fields func(*codec, *T)) (*T, error) {
	if len(data) < 2 || data[0] != magic || data[1] == 0 {
		return nil, fmt.Errorf("%w: it is not a state record", ErrDamaged)
	}
	if data[1] > Version {
		return nil, newer(int(data[1]))
	}
	c, value := codec{data: data[2:], reading: true}, new(T)
	if fields(&c, value); len(c.data) > 0 {
		c.fail("it goes on after its last field")
	}
	return value, c.err
}

func (c *codec) fail(why string) {
	if c.err == nil {
		c.data, c.err = nil, fmt.Errorf("%w: %s", ErrDamaged, why)
	}
}

func number[T integer](c *codec, field *T) {
	if !c.reading {
		c.data = binary.AppendVarint(c.data, int64(*field))
		return
	}
	value, size := binary.Varint(c.data)
	if size <= 0 || int64(T(value)) != value {
		c.fail("a number is cut short or too large")
		return
	}
	*field, c.data = T(value), c.data[size:]
}

// delta stores a number as its distance from another, which is short for
// neighbours in a list.
func delta[T integer](c *codec, field *T, from T) {
	distance := *field - from
	if number(c, &distance); c.reading {
		*field = from + distance
	}
}

func boolean(c *codec, field *bool) {
	value := bit(1, *field)
	if number(c, &value); c.reading {
		*field = value != 0
	}
}

// length holds a count to the bytes that remain, so that a damaged one cannot
// ask for gigabytes.
func length(c *codec, n int) int {
	if number(c, &n); c.reading && (n < 0 || n > len(c.data)) {
		c.fail("a length runs past the end")
	}
	if c.err != nil {
		return 0
	}
	return n
}

func text[T ~string](c *codec, field *T) {
	if n := length(c, len(*field)); c.reading {
		*field, c.data = T(c.data[:n]), c.data[n:]
	} else {
		c.data = append(c.data, *field...)
	}
}

func topicID(c *codec, field *[16]byte) {
	switch {
	case !c.reading:
		c.data = append(c.data, field[:]...)
	case len(c.data) < len(field):
		c.fail("a topic id is cut short")
	default:
		c.data = c.data[copy(field[:], c.data):]
	}
}

func list[T any](c *codec, field *[]T, fields func(*codec, *T)) {
	if n := length(c, len(*field)); c.reading && n > 0 {
		*field = make([]T, n)
	}
	for i := range *field {
		fields(c, &(*field)[i])
	}
}

func bit(value uint8, set bool) uint8 {
	if set {
		return value
	}
	return 0
}
