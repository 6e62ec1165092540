package httpapi

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/grantbook/grantbook/internal/work"
)

// message is one of graphql-transport-ws, from a client.
type message struct {
	Type, ID string
	Payload  json.RawMessage
	// upload holds the room in memory of a large message, and is otherwise nil.
	upload *work.Budget
}

func (m *message) decode(data []byte) error {
	members, err := membersOf(data)
	m.Payload = members["payload"]
	return errors.Join(err, members.text("type", &m.Type), members.text("id", &m.ID))
}

// decodeCredentials reads the payload of connection_init, in which some clients nest the headers.
func decodeCredentials(payload json.RawMessage) (credentials, error) {
	outer, outerErr := membersOf(payload)
	nested, nestedErr := membersOf(outer["headers"])
	var a, b credentials
	err := errors.Join(outerErr, nestedErr,
		outer.text("authorization", &a.authorization), outer.text("x-tenant", &a.tenant),
		nested.text("authorization", &b.authorization), nested.text("x-tenant", &b.tenant))
	return credentials{authorization: cmp.Or(a.authorization, b.authorization), tenant: cmp.Or(a.tenant, b.tenant)}, err
}

// members are those of a JSON object, by their names in lower case: clients spell them in any.
type members map[string]json.RawMessage

var errNotOneObject = errors.New("not one JSON object with one value for each name")

// membersOf refuses two values for one name, of which a gateway might check one and the server use
// the other. It leaves what is inside a value to its reader, and takes nothing or null for empty.
func membersOf(data []byte) (members, error) {
	if len(data) == 0 || string(data) == "null" {
		return nil, nil
	}
	decoder := jsontext.NewDecoder(bytes.NewBuffer(data), jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	if token, err := decoder.ReadToken(); err != nil || token.Kind() != '{' {
		return nil, errNotOneObject
	}
	found := members{}
	for {
		token, err := decoder.ReadToken()
		if err != nil {
			return nil, err
		}
		if token.Kind() == '}' {
			break
		}
		name := strings.ToLower(token.String())
		value, err := decoder.ReadValue()
		if earlier, repeated := found[name]; err != nil || repeated && !bytes.Equal(earlier, value) || len(found) == mostMembers {
			return nil, errNotOneObject
		}
		found[name] = work.Append(json.RawMessage{}, value...)
	}
	if _, err := decoder.ReadToken(); !errors.Is(err, io.EOF) {
		return nil, errNotOneObject
	}
	return found, nil
}

// mostMembers bounds the memory of a message that is nothing but names.
const mostMembers = 1000

func (m members) text(name string, into *string) error {
	if m[name] == nil {
		return nil
	}
	return json.Unmarshal(m[name], into)
}
