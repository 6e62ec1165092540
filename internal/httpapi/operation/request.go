package operation

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/url"
	"sync"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/work"
)

// Request is what a client sends to have one operation run.
type Request struct {
	Query, OperationName string
	// Variables has numbers as json.Number.
	Variables map[string]any
}

// JSONLimits bound the structure of a request. A decoded value takes up to 50 times the bytes that
// it was sent in, so the size of the body alone does not bound the memory.
type JSONLimits struct{ Depth, Values int }

// reader decodes JSON token by token, so that it can stop at a limit. It refuses repeated names and
// broken Unicode, which a more lenient one would turn into another key than the client meant.
type reader struct {
	source  bytes.Buffer
	decoder jsontext.Decoder
	limits  JSONLimits
	values  int
	large   bool
}

var readers = sync.Pool{New: func() any { return new(reader) }}

func decode(data []byte, limits JSONLimits, read func(*reader) error) error {
	r := readers.Get().(*reader)
	r.source, r.limits, r.values, r.large = *bytes.NewBuffer(data), limits, 0, len(data) > 1<<20
	r.decoder.Reset(&r.source) // reads a bytes.Buffer in place
	err := read(r)
	if err == nil {
		if _, end := r.decoder.ReadToken(); !errors.Is(end, io.EOF) {
			err = apperr.Errorf(apperr.Invalid, "The request has more text after its JSON object. Send one object.")
		}
	}
	r.source = bytes.Buffer{}
	r.decoder.Reset(&r.source) // lets go of data
	readers.Put(r)
	if _, worded := errors.AsType[*apperr.Error](err); err == nil || worded {
		return err
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		return apperr.Errorf(apperr.Invalid, "The request is not valid JSON: %s, at byte %d.", apperr.Clip(syntax.Err.Error(), 200), syntax.ByteOffset)
	}
	return apperr.Errorf(apperr.Invalid, "The request is not valid JSON: it ends too soon.")
}

// DecodeRequest reads a request from JSON. It keeps no reference to data.
func DecodeRequest(data []byte, limits JSONLimits) (Request, error) {
	var request Request
	if err := decode(data, limits, func(r *reader) error { return r.request(&request) }); err != nil {
		return Request{}, err
	}
	return request, request.check()
}

// DecodeURL reads a request from the query string of a GET.
func DecodeURL(rawQuery string, limits JSONLimits) (Request, error) {
	params, err := url.ParseQuery(rawQuery)
	if err != nil {
		return Request{}, apperr.Errorf(apperr.Invalid, "The URL's query string is malformed. Percent-encode each parameter.")
	}
	for _, name := range []string{"query", "operationName", "variables", "extensions"} {
		if len(params[name]) > 1 {
			return Request{}, apperr.Invalidf(name, "The URL gives %s more than once. Give it once.", name)
		}
	}
	request := Request{Query: params.Get("query"), OperationName: params.Get("operationName")}
	for _, name := range []string{"extensions", "variables"} {
		if text := params.Get(name); text != "" {
			if err := decode([]byte(text), limits, func(r *reader) error { return r.member(name, &request) }); err != nil {
				return Request{}, err
			}
		}
	}
	return request, request.check()
}

func (r *Request) check() error {
	if r.Query == "" {
		return apperr.Invalidf("query", `The request has no query. Send {"query": "{ me { id } }"}, or try the API at /playground.`)
	}
	return nil
}

func (r *reader) request(request *Request) error {
	if r.decoder.PeekKind() != '{' {
		return apperr.Errorf(apperr.Invalid, `The request must be one JSON object, such as {"query": "{ me { id } }"}.`)
	}
	return r.members(func(name string) error { return r.member(name, request) })
}

func (r *reader) member(name string, request *Request) error {
	value, err := r.value(0)
	if err != nil || value == nil {
		return err
	}
	fits, must := true, "a string"
	switch name {
	case "query":
		request.Query, fits = value.(string)
	case "operationName":
		request.OperationName, fits = value.(string)
	case "variables":
		request.Variables, fits = value.(map[string]any)
		must = "an object"
	case "extensions":
		_, fits = value.(map[string]any)
		must = "an object"
	}
	if !fits {
		return apperr.Invalidf(name, "In the request, %s must be %s.", name, must)
	}
	return nil
}

// members calls each with the name of every member of the next object, for it to read the value.
func (r *reader) members(each func(name string) error) error {
	if _, err := r.decoder.ReadToken(); err != nil {
		return err
	}
	for {
		token, err := r.decoder.ReadToken()
		if err != nil || token.Kind() == '}' {
			return err
		}
		if err := each(token.String()); err != nil {
			return err
		}
	}
}

func (r *reader) value(depth int) (any, error) {
	if depth > r.limits.Depth {
		return nil, tooDeep(r.limits.Depth)
	}
	if r.values++; r.values > r.limits.Values {
		return nil, Exceeded("max-body", "The request has more than %d JSON values. Send fewer at once.", r.limits.Values)
	}
	switch kind := r.decoder.PeekKind(); {
	case kind == '{':
		object := map[string]any{}
		return object, r.members(func(name string) (err error) {
			object[name], err = r.value(depth + 1)
			return err
		})
	case kind == '"' && r.large:
		return r.largeString()
	}
	token, err := r.decoder.ReadToken()
	if err != nil {
		return nil, err
	}
	switch token.Kind() {
	case '"':
		return token.String(), nil
	case '0':
		return json.Number(token.String()), nil
	case 't', 'f':
		return token.Bool(), nil
	case '[':
		return r.list(depth)
	default:
		return nil, nil
	}
}

// largeString reads a string that may be a whole file.
func (r *reader) largeString() (any, error) {
	quoted, err := r.decoder.ReadValue()
	if err != nil {
		return nil, err
	}
	if bytes.IndexByte(quoted, '\\') < 0 {
		return work.Text(quoted[1 : len(quoted)-1]), nil
	}
	text, err := jsontext.AppendUnquote(work.Grow([]byte{}, len(quoted)), quoted)
	return work.Text(text), err
}

func (r *reader) list(depth int) (any, error) {
	list := []any{}
	for r.decoder.PeekKind() != ']' {
		element, err := r.value(depth + 1)
		if err != nil {
			return nil, err
		}
		list = append(list, element)
	}
	_, err := r.decoder.ReadToken()
	return list, err
}
