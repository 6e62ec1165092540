// Package words has what a change is called: its action, its counts, and the kinds and fields of its
// entries. The API serves them, so that no client keeps a list that a new kind would be missing from.
package words

import (
	"cmp"
	"encoding/json"
	"reflect"
	"strings"
	"time"
	"unicode"

	"github.com/dustin/go-humanize"

	"github.com/grantbook/grantbook/internal/rbac"
)

// Kind says how to find and name the entries of one kind in a change.
type Kind struct {
	Section, Noun, Label, Title, Phrase string
	Fields                              []Field

	labels string
}

// Field says how to show one field of an entry.
type Field struct {
	Name, Label string
	Purpose     Purpose
	Type        Type
	// Usual is a value that goes without saying, or nil.
	Usual json.RawMessage
}

// Purpose is what a field is for.
type Purpose string

// The values of Purpose.
const (
	Identity    Purpose = "IDENTITY"
	Access      Purpose = "ACCESS"
	Description Purpose = "DESCRIPTION"
	Bookkeeping Purpose = "BOOKKEEPING"
)

// Type tells the texts that a client may want to format from all other values.
type Type string

// The values of Type.
const (
	Plain    Type = "PLAIN"
	Time     Type = "TIME"
	Constant Type = "CONSTANT"
)

var kinds = func() map[rbac.Kind]*Kind {
	all := map[rbac.Kind]*Kind{}
	for _, d := range rbac.Descriptions() {
		k := &Kind{Section: d.Section, Noun: string(d.Kind), Label: d.Label, labels: d.Labels, Title: d.Title, Phrase: d.Phrase}
		for _, field := range reflect.VisibleFields(d.Type) {
			if !field.Anonymous {
				k.Fields = append(k.Fields, fieldOf(field))
			}
		}
		all[d.Kind] = k
	}
	return all
}()

// For returns the words for a kind of entry, or nil for one that has no description.
func For(kind rbac.Kind) *Kind { return kinds[kind] }

// Count puts a count into words: "1 person added, 2 people changed".
func (k *Kind) Count(count rbac.Count) string {
	var parts []string
	say := func(n int, verb string) {
		switch {
		case n == 1:
			parts = append(parts, "1 "+k.Label+" "+verb)
		case n > 1:
			parts = append(parts, humanize.Comma(int64(n))+" "+k.labels+" "+verb)
		}
	}
	say(count.Added, "added")
	say(count.Updated, "changed")
	say(count.Removed, "removed")
	return strings.Join(parts, ", ")
}

func fieldOf(field reflect.StructField) Field {
	name := rbac.JSONName(field)
	f := Field{
		Name: name, Label: cmp.Or(field.Tag.Get("label"), inWords(name)),
		Purpose: cmp.Or(Purpose(strings.ToUpper(field.Tag.Get("is"))), Access), Type: Plain,
	}
	switch t := field.Type; {
	case t == reflect.TypeFor[time.Time](), t == reflect.TypeFor[*time.Time]():
		f.Type = Time
	case t.Kind() == reflect.String && t != reflect.TypeFor[string]():
		f.Type = Constant
	}
	if usual, ok := field.Tag.Lookup("usual"); ok {
		if field.Type.Kind() == reflect.String {
			usual = `"` + usual + `"`
		}
		f.Usual = json.RawMessage(usual)
	}
	return f
}

// inWords turns "modulesOff" into "Modules off".
func inWords(name string) string {
	var text strings.Builder
	for i, letter := range name {
		switch {
		case i == 0:
			letter = unicode.ToUpper(letter)
		case unicode.IsUpper(letter):
			text.WriteByte(' ')
			letter = unicode.ToLower(letter)
		}
		text.WriteRune(letter)
	}
	return text.String()
}
