package web

import (
	"bufio"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/strikeline/strikeline/pkg/events"
)

// A problem is the body of every error. A rejected request's answer has the
// same fields, so a caller needs one way to report both.
type problem struct {
	status    int
	Code      string `json:"code"`
	Message   string `json:"message"`
	RequestID string `json:"request_id,omitempty"`
	// Sent is set where Kafka has confirmed a request that has no answer yet.
	Sent bool `json:"sent,omitempty"`
}

func problemf(status int, code, format string, args ...any) *problem {
	return &problem{status: status, Code: code, Message: fmt.Sprintf(format, args...)}
}

func malformed(format string, args ...any) *problem {
	return problemf(http.StatusBadRequest, string(events.CodeMalformed), format, args...)
}

func (p *problem) write(w http.ResponseWriter) {
	switch p.status {
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		w.Header().Set("Retry-After", "1")
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", `Bearer realm="strikeline"`)
	}
	writeJSON(w, p.status, p)
}

// The writers drop errors: a write fails only when the caller has gone.

func writeJSON(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body)
}

// writeList answers with an object whose one field is a list. It makes and encodes one
// item at a time, since the whole may be tens of megabytes.
func writeList[T any](w http.ResponseWriter, field string, items []T, show func(T) any) {
	w.Header().Set("Content-Type", "application/json")
	out := bufio.NewWriterSize(w, 32<<10)
	fmt.Fprintf(out, "{%q:[", field)
	for i, item := range items {
		if i > 0 {
			_ = out.WriteByte(',')
		}
		encoded, _ := json.Marshal(show(item))
		if _, err := out.Write(encoded); err != nil {
			return
		}
	}
	_, _ = out.WriteString("]}\n")
	_ = out.Flush()
}

// writeRecord answers with a record as its topic holds it.
func writeRecord(w http.ResponseWriter, status int, record events.Record) {
	writeJSON(w, status, json.RawMessage(events.AppendJSON(nil, record)))
}
