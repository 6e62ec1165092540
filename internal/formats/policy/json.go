package policy

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/work"
)

const stepsPerJSONByte = 2

// jsonReader builds from JSON the document that the YAML parser would.
type jsonReader struct {
	*builder
	text                 []byte
	decoder              *jsontext.Decoder
	offset, line, column int
}

// readJSON is not ok unless the text is one JSON value.
func readJSON(budget *work.Budget, text []byte) (root node, ok bool) {
	// A repeated field is reported later, with its line.
	decoder := jsontext.NewDecoder(textfile.Metered(budget, stepsPerJSONByte, bytes.NewReader(text)), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	r := jsonReader{builder: newBuilder(budget), text: text, decoder: decoder, line: 1, column: 1}
	if r.value() != nil {
		return node{}, false
	}
	_, err := decoder.ReadToken()
	return r.root(), errors.Is(err, io.EOF)
}

func (r *jsonReader) value() error {
	r.moveToToken()
	token, err := r.decoder.ReadToken()
	if err != nil {
		return err
	}
	switch token.Kind() {
	case '"':
		r.add(scalarNode, styled, r.line, r.column, token.String())
	case 'n':
		r.add(scalarNode, null, r.line, r.column, "")
	case '[':
		return r.contents(listNode, ']')
	case '{':
		return r.contents(mappingNode, '}')
	default:
		r.add(scalarNode, 0, r.line, r.column, token.String())
	}
	return nil
}

func (r *jsonReader) contents(kind nodeKind, end jsontext.Kind) error {
	n := r.add(kind, 0, r.line, r.column, "")
	for r.decoder.PeekKind() != end {
		if err := r.value(); err != nil {
			return err
		}
	}
	r.close(n)
	_, err := r.decoder.ReadToken()
	return err
}

// moveToToken advances the position past the separators that the decoder does not report.
func (r *jsonReader) moveToToken() {
	end := int(r.decoder.InputOffset())
	for ; r.offset < len(r.text); r.offset++ {
		switch b := r.text[r.offset]; {
		case b == '\n':
			r.line, r.column = r.line+1, 1
		case r.offset >= end && b != ' ' && b != '\t' && b != ',' && b != ':':
			return
		case utf8.RuneStart(b):
			r.column++
		}
	}
}

// jsonSyntaxError words the fault as json.Unmarshal would, which cannot be stopped.
func jsonSyntaxError(budget *work.Budget, text []byte) error {
	decoder := json.NewDecoder(textfile.Metered(budget, stepsPerJSONByte, bytes.NewReader(text)))
	err, offset := decoder.Decode(new(json.RawMessage)), len(text)
	if err == nil { // something follows the value
		rest := bytes.TrimLeft(text[decoder.InputOffset():], " \t\n")
		offset, err = len(text)-len(rest)+1, json.Unmarshal(append([]byte("{}"), rest[:min(1, len(rest))]...), new(any))
	} else if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		offset = int(syntax.Offset)
	} else {
		err = errors.New("unexpected end of JSON input")
	}
	return textfile.Refuse(apperr.Invalid, textfile.LineAt(text, max(0, offset-1)), "This is not valid JSON (%v). Check the commas, brackets and quotes, and remove any comments.", err)
}
