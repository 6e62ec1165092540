// Package textfile turns the bytes of a file that somebody saved into text, and reports a file's
// faults by position. It knows no file format.
package textfile

import (
	"bytes"
	"encoding/binary"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/work"
)

// Decode returns data as UTF-8 with \n line ends and no byte-order mark. It reads UTF-8 and
// UTF-16, and refuses anything else at the line where it stops being text.
func Decode(budget *work.Budget, data []byte) ([]byte, error) {
	text, err := Unicode(budget, data)
	if err != nil {
		return nil, err
	}
	if at := firstInvalid(budget, text); at >= 0 {
		return nil, Refuse(apperr.Invalid, LineAt(text, at), "The byte 0x%02X is not UTF-8. Save the file with the encoding UTF-8.", text[at])
	}
	return text, nil
}

// Unicode is Decode for callers that have their own answer to a legacy code page: bytes that are
// not UTF-8 are left as they are.
func Unicode(budget *work.Budget, data []byte) ([]byte, error) {
	budget.Spend(len(data) / 4)
	if order := utf16Order(data); order != nil {
		var err error
		if data, err = fromUTF16(budget, data, order); err != nil {
			return nil, err
		}
	}
	if bytes.IndexByte(data, '\r') >= 0 {
		data = withUnixLineEnds(budget, data)
	}
	// Each program that a file passes through may add a mark, and DOS tools end it with Ctrl-Z.
	for bytes.HasPrefix(data, []byte("\ufeff")) {
		data = data[len("\ufeff"):]
	}
	data = bytes.TrimSuffix(data, []byte{0x1a})
	if at := bytes.IndexByte(data, 0); at >= 0 {
		return nil, Refuse(apperr.Invalid, LineAt(data, at), "The file has a zero byte, so it is not text in UTF-8 or UTF-16. Save it as UTF-8.")
	}
	return data, nil
}

func withUnixLineEnds(budget *work.Budget, data []byte) []byte {
	text := make([]byte, 0, len(data))
	for {
		line, rest, found := bytes.Cut(data, []byte("\r"))
		budget.Spend(2 + len(line)/32)
		if text = append(text, line...); !found {
			return text
		}
		text, data = append(text, '\n'), bytes.TrimPrefix(rest, []byte("\n"))
	}
}

// LineAt returns the line, counting from 1, of the byte at offset.
func LineAt(text []byte, offset int) int {
	return 1 + bytes.Count(text[:min(offset, len(text))], []byte("\n"))
}

// utf16Order recognises UTF-16 by its mark, or else by the zero bytes of its first two characters.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}):
		return binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}):
		return binary.BigEndian
	case len(data) < 4:
		return nil
	case data[0] != 0 && data[1] == 0 && data[2] != 0 && data[3] == 0:
		return binary.LittleEndian
	case data[0] == 0 && data[1] != 0 && data[2] == 0 && data[3] != 0:
		return binary.BigEndian
	}
	return nil
}

// fromUTF16 refuses what x/text would turn into U+FFFD: that would change a key without a word.
func fromUTF16(budget *work.Budget, data []byte, order binary.ByteOrder) ([]byte, error) {
	text := make([]byte, 0, len(data)/2)
	for len(data) >= 2 {
		budget.Spend(1)
		r, size := rune(order.Uint16(data)), 2
		if utf16.IsSurrogate(r) {
			if len(data) < 4 {
				break
			}
			if r, size = utf16.DecodeRune(r, rune(order.Uint16(data[2:]))), 4; r == utf8.RuneError {
				break
			}
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	if len(data) > 0 {
		return nil, Refuse(apperr.Invalid, LineAt(text, len(text)), "The file starts as UTF-16 but is damaged here. Save it again as UTF-8.")
	}
	return text, nil
}

func firstInvalid(budget *work.Budget, text []byte) int {
	if utf8.Valid(text) {
		return -1
	}
	for at := 0; ; {
		budget.Spend(1)
		r, size := utf8.DecodeRune(text[at:])
		if r == utf8.RuneError && size == 1 {
			return at
		}
		at += size
	}
}
