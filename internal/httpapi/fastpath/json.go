package fastpath

import (
	"slices"
	"strconv"
	"time"
)

// appendName begins a member of an object. An alias is a GraphQL name, which has nothing to escape.
func appendName(out []byte, place int, alias string) []byte {
	if place > 0 {
		out = append(out, ',')
	}
	return append(append(append(out, '"'), alias...), '"', ':')
}

// appendSeparator begins an element of a list.
func appendSeparator(out []byte, place int) []byte {
	if cap(out)-len(out) < 512 {
		out = slices.Grow(out, len(out)) // append would grow a long answer by quarters, and copy it often
	}
	if place > 0 {
		out = append(out, ',')
	}
	return out
}

func appendStrings(out []byte, list []string) []byte {
	out = append(out, '[')
	for i, text := range list {
		out = appendString(appendSeparator(out, i), text)
	}
	return append(out, ']')
}

func appendString(out []byte, text string) []byte {
	const hex = "0123456789abcdef"
	out = append(out, '"')
	start := 0
	for i := range len(text) {
		switch c := text[i]; {
		case c == '"' || c == '\\':
			out, start = append(append(out, text[start:i]...), '\\', c), i+1
		case c < ' ':
			out, start = append(append(out, text[start:i]...), '\\', 'u', '0', '0', hex[c>>4], hex[c&0xf]), i+1
		}
	}
	return append(append(out, text[start:]...), '"')
}

// appendOptional writes an empty string as null.
func appendOptional(out []byte, text string) []byte {
	if text == "" {
		return append(out, "null"...)
	}
	return appendString(out, text)
}

func appendInt(out []byte, n int) []byte { return strconv.AppendInt(out, int64(n), 10) }

func appendTime(out []byte, t *time.Time) []byte {
	if t == nil {
		return append(out, "null"...)
	}
	return append(t.UTC().AppendFormat(append(out, '"'), time.RFC3339Nano), '"')
}
