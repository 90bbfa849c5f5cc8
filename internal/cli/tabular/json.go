package tabular

import (
	"bytes"
	"encoding/json"
	"io"
)

// MarshalJSON gives text as a string, a number with its exact digits, and an
// empty cell as null.
func (c Cell) MarshalJSON() ([]byte, error) {
	return c.appendJSON(nil), nil
}

func (c Cell) appendJSON(buf []byte) []byte {
	switch c.kind {
	case kindEmpty:
		return append(buf, "null"...)
	case kindText:
		return appendJSONString(buf, c.value)
	default:
		return append(buf, c.value...)
	}
}

func appendJSONString(buf []byte, s string) []byte {
	out := bytes.NewBuffer(buf)
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(s) // a string always encodes
	return bytes.TrimSuffix(out.Bytes(), []byte("\n"))
}

// writeJSON writes an array with one object to a line, its fields in the
// order of the columns.
func (t *Table) writeJSON(w io.Writer) error {
	var out bytes.Buffer
	out.WriteString("[")
	var line []byte
	for r, row := range t.Rows {
		if r > 0 {
			out.WriteString(",")
		}
		line = append(line[:0], "\n  {"...)
		for i, cell := range row {
			if i > 0 {
				line = append(line, ',')
			}
			line = append(appendJSONString(line, t.Columns[i].Key), ':')
			line = cell.appendJSON(line)
		}
		out.Write(append(line, '}'))
	}
	if len(t.Rows) > 0 {
		out.WriteString("\n")
	}
	out.WriteString("]\n")
	_, err := out.WriteTo(w)
	return err
}

// WriteObject writes a report that is no table as one indented JSON object.
func WriteObject(w io.Writer, report any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}
