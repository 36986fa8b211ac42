package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
)

// jsonObject is a JSON object in a request on OpenAI's routes. Reading a field removes it, and finish refuses the
// fields that are left, so no parameter is silently ignored. A field that is null counts as absent.
type jsonObject struct {
	// path is where the object lies in the request, such as "messages[0].". It is empty for the request itself.
	path   string
	unread map[string]json.RawMessage
	// refusal is shared by all the objects of one request.
	refusal *firstRefusal
}

// firstRefusal holds the first problem that was found in a request.
type firstRefusal struct{ problem *problem }

// neutralValues lists, by field, the values that ask for nothing. Each value is in canonical JSON.
type neutralValues map[string][]string

// parseObject opens the body of a request.
func parseObject(data []byte) jsonObject {
	outside := jsonObject{refusal: new(firstRefusal)}
	return outside.object("", data)
}

// failed reports whether any part of the request has been refused.
func (o jsonObject) failed() bool { return o.refusal.problem != nil }

// refuse notes a problem with a field, unless the request has one already.
func (o jsonObject) refuse(name, code, format string, args ...any) {
	if o.failed() {
		return
	}

	param := fmt.Sprintf("%.120s", strings.TrimSuffix(o.path+name, "."))
	subject := cmp.Or(param, "the body")
	p := newProblem(http.StatusBadRequest, subject+" "+fmt.Sprintf(format, args...))
	p.code = code
	p.param = param
	o.refusal.problem = p
}

// object opens raw, which is the value at name in o.
func (o jsonObject) object(name string, raw json.RawMessage) jsonObject {
	inner := jsonObject{path: strings.TrimPrefix(o.path+name+".", "."), refusal: o.refusal}
	if err := json.Unmarshal(raw, &inner.unread); err != nil || inner.unread == nil {
		o.refuse(name, "invalid_type", "must be a JSON object")
	}

	maps.DeleteFunc(inner.unread, func(_ string, v json.RawMessage) bool { return string(v) == "null" })
	return inner
}

// takeRaw removes a field and returns its JSON, or nil if the field is absent.
func (o jsonObject) takeRaw(name string) json.RawMessage {
	raw := o.unread[name]
	delete(o.unread, name)
	return raw
}

// take removes a field, decodes it into dst, and reports whether it was present. want names the type in words.
func (o jsonObject) take(name, want string, dst any) (present bool) {
	raw := o.takeRaw(name)
	if raw == nil {
		return false
	}
	if err := json.Unmarshal(raw, dst); err != nil {
		o.refuse(name, "invalid_type", "must be %s", want)
	}
	return true
}

// takePositive is like take, for a whole number from 1.
func (o jsonObject) takePositive(name string, dst *int) {
	present := o.take(name, "a whole number", dst)
	if present && *dst < 1 {
		o.refuse(name, "invalid_value", "must be at least 1")
	}
}

// takeStrings removes and returns a field that is either one string or a list of strings.
func (o jsonObject) takeStrings(name string) []string {
	if raw := o.unread[name]; bytes.HasPrefix(raw, []byte(`"`)) {
		o.unread[name] = slices.Concat([]byte("["), raw, []byte("]"))
	}

	var list []string
	o.take(name, "a string or a list of strings", &list)
	return list
}

// finish refuses every unread field that does not have a neutral value.
func (o jsonObject) finish(neutral neutralValues) {
	for _, name := range slices.Sorted(maps.Keys(o.unread)) {
		allowed := neutral[name]
		if slices.Contains(allowed, canonicalJSON(o.unread[name])) {
			continue
		}

		switch {
		case name == "seed":
			o.refuse(name, "unsupported_parameter",
				"is not supported: the network draws each task's seed, so that nobody can choose it")
		case allowed != nil:
			o.refuse(name, "unsupported_value", "is supported only as %s", strings.Join(allowed, " or "))
		default:
			o.refuse(name, "unsupported_parameter", "is not supported; leave it out")
		}
	}
}

// canonicalJSON respells a value, so that 1.0 becomes 1 and { } becomes {}.
func canonicalJSON(raw json.RawMessage) string {
	var value any
	_ = json.Unmarshal(raw, &value) // a failure leaves null, which is never neutral
	canonical, _ := json.Marshal(value)
	return string(canonical)
}
