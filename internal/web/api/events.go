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
	// writeTime is how long a client may leave a piece of a response unread.
	writeTime = time.Minute
)

// eventStream is a response of server-sent events. Until the first write, the caller can still abandon the stream
// and send an error with a status.
type eventStream struct {
	w http.ResponseWriter
	// onBroken is called when an event cannot be sent, as when the client has stopped reading.
	onBroken func()

	mu        sync.Mutex
	keepAlive *time.Timer
	begun     bool
	closed    bool
}

// newEventStream returns a stream that keeps its connection alive until it is closed.
func newEventStream(w http.ResponseWriter, onBroken func()) *eventStream {
	e := &eventStream{w: w, onBroken: onBroken}

	// The timer's function reads keepAlive, so the field is set under the lock.
	e.mu.Lock()
	defer e.mu.Unlock()
	e.keepAlive = time.AfterFunc(quietTime, e.ping)
	return e
}

// ping writes an empty comment, which clients ignore.
func (e *eventStream) ping() { e.write(":\n\n") }

// send writes an event. The fields are whole lines, which go before the event's data.
func (e *eventStream) send(fields string, data any) {
	encoded, err := json.Marshal(data) // JSON has no raw line breaks, so no text can end the event early
	if err != nil {
		e.onBroken()
		return
	}
	e.write(fields + "data: " + string(encoded) + "\n\n")
}

func (e *eventStream) write(text string) {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.closed {
		return
	}

	if !e.begun {
		e.w.Header().Set("Content-Type", eventsType)
		e.w.Header().Set("X-Accel-Buffering", "no")
		e.begun = true
	}
	e.keepAlive.Reset(quietTime)

	writer := flushingWriter{e.w}
	if _, err := writer.Write([]byte(text)); err != nil {
		e.onBroken()
	}
}

// fail sends an error event and returns true if the stream has begun. Otherwise it closes the stream and returns
// false, and the caller should send the error as an ordinary response.
func (e *eventStream) fail(fields string, data any) (sent bool) {
	e.mu.Lock()
	begun := e.begun
	e.closed = !begun
	e.mu.Unlock()

	e.send(fields, data) // a closed stream writes nothing
	return begun
}

func (e *eventStream) close() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.closed = true
	e.keepAlive.Stop()
}

// flushingWriter sends each write at once, and fails if the client leaves the data unread for writeTime.
type flushingWriter struct{ w http.ResponseWriter }

func (f flushingWriter) Write(data []byte) (int, error) {
	control := http.NewResponseController(f.w)
	_ = control.SetWriteDeadline(time.Now().Add(writeTime))

	n, err := f.w.Write(data)
	if err != nil {
		return n, err
	}
	if err := control.Flush(); err != nil {
		return n, err
	}

	_ = control.SetWriteDeadline(time.Time{})
	return n, nil
}
