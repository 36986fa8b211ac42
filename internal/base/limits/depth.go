package limits

// CheckDepth returns an *Error if JSON text nests deeper than JSONDepth. It does not parse the text.
func CheckDepth(data []byte) error {
	depth := 0
	quoted := false
	for i := 0; i < len(data); i++ {
		switch c := data[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++ // the escaped character may be a quote
		case quoted:
			// Brackets inside a string do not nest.
		case c == '[' || c == '{':
			depth++
			if depth > JSONDepth {
				return &Error{What: "JSON nesting depth", Got: depth, Max: JSONDepth}
			}
		case c == ']' || c == '}':
			depth--
		}
	}
	return nil
}
