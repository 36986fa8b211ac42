package api

import (
	"encoding"
	"encoding/json"
	"fmt"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/minerd/minerd/client"
	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/ops/devnet"
	"github.com/minerd/minerd/internal/role/coordinator"
	"github.com/minerd/minerd/internal/web/api"
)

// jsonShape lists the JSON members under a type, in order, each with its path, its options and its kind.
func jsonShape(path string, t reflect.Type) []string {
	switch {
	case t.Implements(reflect.TypeFor[json.Marshaler]()):
		return []string{path + " " + t.String()}
	case t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return []string{path + " string"}
	}

	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return jsonShape(fmt.Sprintf("%s(%s)", path, t.Kind()), t.Elem())
	case reflect.Struct:
		var shape []string
		for field := range t.Fields() {
			shape = append(shape, jsonShape(path+"."+field.Tag.Get("json"), field.Type)...)
		}
		return shape
	default:
		return []string{path + " " + t.Kind().String()}
	}
}

func TestTheClientsTypesMatchTheServers(t *testing.T) {
	t.Parallel()
	for _, pair := range []struct{ client, server reflect.Type }{
		{reflect.TypeFor[client.TaskRequest](), reflect.TypeFor[api.TaskRequest]()},
		{reflect.TypeFor[client.Result](), reflect.TypeFor[coordinator.Result]()},
	} {
		got := jsonShape("", pair.client)
		want := jsonShape("", pair.server)
		if !slices.Equal(got, want) {
			t.Errorf("%s has\n%s\n\nbut %s has\n%s",
				pair.client, strings.Join(got, "\n"), pair.server, strings.Join(want, "\n"))
		}
	}

	got := []string{client.StatusQueued, client.StatusRunning, client.StatusDone}
	want := []string{coordinator.StatusQueued, coordinator.StatusRunning, coordinator.StatusDone}
	if !slices.Equal(got, want) {
		t.Errorf("the client's statuses are %q, but the server's are %q", got, want)
	}
}

func TestTheClientRunsATask(t *testing.T) {
	t.Parallel()
	n := start(t, devnet.Options{})
	c := client.Client{URL: n.API, Key: n.APIKey}

	request := client.TaskRequest{Messages: []client.Message{{Role: "user", Content: question}}, K: 2, MaxTokens: 16}
	result := must.Get(c.Run(t.Context(), request))

	n.expect(200, "GET /v1/tasks/"+result.TaskID, "").has("verdict", "pass", "output", result.Output)
	if len(result.Miners) != 2 || len(result.Receipts) != 2 {
		t.Errorf("want two miners and two receipts: %+v", result)
	}
}

func TestTheClientDoesNotLinkTheServer(t *testing.T) {
	t.Parallel()
	const module = "github.com/minerd/minerd/"
	dependencies := must.Get(exec.CommandContext(t.Context(), "go", "list", "-deps", module+"client").Output())

	for path := range strings.FieldsSeq(string(dependencies)) {
		if strings.HasPrefix(path, module+"internal/") && !strings.HasPrefix(path, module+"internal/base/") {
			t.Errorf("the client links %s", path)
		}
		for _, heavy := range []string{"sqlite", "huma", "pubsub", module + "gossip"} {
			if strings.Contains(path, heavy) {
				t.Errorf("the client links %s", path)
			}
		}
	}
}
