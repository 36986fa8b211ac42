package api

import (
	"encoding/json"
	"net/http"
	"sync"
	"time"
)

const (
	eventsType = "text/event-stream"
	// quietTime is how long a stream may be silent. Proxies commonly give up after a minute.
	quietTime = 15 * time.Second
	// writeTime is how long a client may leave a piece of an answer unread.
	writeTime = time.Minute
)

// events is a response of server-sent events. Until the first is sent, it can still become an error with a status.
type events struct {
	w http.ResponseWriter
	// broken is called when the client has stopped reading.
	broken func()

	mu            sync.Mutex
	heartbeat     *time.Timer
	begun, closed bool
}

// newEvents returns a stream that keeps itself alive until it is closed.
func newEvents(w http.ResponseWriter, broken func()) *events {
	e := &events{w: w, broken: broken}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.heartbeat = time.AfterFunc(quietTime, e.ping)
	return e
}

func (e *events) ping() { e.write(":\n\n") }

// send writes an event. fields are whole lines to put before its data.
func (e *events) send(fields string, data any) {
	encoded, err := json.Marshal(data) // JSON has no raw line breaks, so no text can end the event
	if err != nil {
		e.broken()
		return
	}
	e.write(fields + "data: " + string(encoded) + "\n\n")
}

func (e *events) write(text string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.closed {
		return
	}
	if !e.begun {
		e.w.Header().Set("Content-Type", eventsType)
		e.w.Header().Set("X-Accel-Buffering", "no")
	}
	e.begun = true
	e.heartbeat.Reset(quietTime)
	if _, err := (timelyWriter{e.w}).Write([]byte(text)); err != nil {
		e.broken()
	}
}

// fail ends the stream with an error event, and reports false if it has not begun and so can take a status.
func (e *events) fail(fields string, data any) bool {
	e.mu.Lock()
	begun := e.begun
	e.closed = !begun
	e.mu.Unlock()
	e.send(fields, data)
	return begun
}

func (e *events) close() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.closed = true
	e.heartbeat.Stop()
}

// timelyWriter sends each write at once, and fails if the client leaves it unread for writeTime.
type timelyWriter struct{ w http.ResponseWriter }

func (t timelyWriter) Write(data []byte) (int, error) {
	control := http.NewResponseController(t.w)
	_ = control.SetWriteDeadline(time.Now().Add(writeTime))
	n, err := t.w.Write(data)
	if err == nil {
		err = control.Flush()
	}
	if err == nil {
		_ = control.SetWriteDeadline(time.Time{})
	}
	return n, err
}
