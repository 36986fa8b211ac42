package coordinator

import (
	"errors"
	"fmt"
	"strings"
)

// The kinds of error that a client can act on.
var (
	ErrInvalid     = errors.New("invalid task")
	ErrUnavailable = errors.New("the network cannot take the task now")
)

// UnknownModel is an ErrInvalid that lists the models which are served.
type UnknownModel struct {
	Name   string
	Served []string
}

func (e *UnknownModel) Error() string {
	switch {
	case len(e.Served) == 0:
		return "this network has no models yet; its operator admits one with `minerd model add NAME`"
	case e.Name == "":
		return "name one of the network's models: " + strings.Join(e.Served, ", ")
	}
	served := strings.Join(e.Served, ", ")
	return fmt.Sprintf("this network does not serve the model %.140q; it serves %s", e.Name, served)
}

func (e *UnknownModel) Unwrap() error { return ErrInvalid }
