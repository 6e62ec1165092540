package policy

import (
	"cmp"
	"iter"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

const stepsPerFault = 2 * work.Microsecond

// A mappingSpec is one kind of mapping in the format. Its first field names the entry.
type mappingSpec struct {
	what   string
	fields []string
}

// A record reads the fields of one mapping. A field that is wrong is reported and reads as its
// default, so that one pass finds every fault.
type record struct {
	*reader
	spec   *mappingSpec
	node   node
	values []node // in the order of spec.fields
}

func (r *reader) fault(n node, field, format string, args ...any) *textfile.Fault {
	n.doc.budget.Spend(stepsPerFault)
	line, column := n.place()
	fault := r.file.faults.Addf(line, column, format, args...)
	fault.Field = field
	return fault
}

func (r *reader) record(n node, s *mappingSpec) (record, bool) {
	rec := record{reader: r, spec: s, node: n, values: make([]node, len(s.fields))}
	if n.resolve().kind() != mappingNode {
		r.fault(n, "", "%s is a mapping with fields such as %s, not %s.", s.what, strings.Join(s.fields[:2], " and "), describe(n))
		return rec, false
	}
	rec.fill(n.resolve())
	return rec, true
}

// fill takes a mapping's own fields, and then those of any mapping merged in with "<<".
func (rec record) fill(mapping node) {
	var merged []node
	own := make([]node, len(rec.values))
	for name, value := range mapping.fields() {
		switch i := slices.Index(rec.spec.fields, name.resolve().text()); {
		case name.is(mergeKey):
			merged = append(merged, mergeSources(value)...)
		case i < 0:
			rec.unknownField(name)
		case !own[i].absent():
			field := rec.spec.fields[i]
			rec.fault(name, field, "The field %s is repeated: it is also on line %d. Keep one.", apperr.Quote(field), own[i].line())
		default:
			if own[i] = name; rec.values[i].absent() {
				rec.values[i] = value
			}
		}
	}
	for _, source := range merged {
		if source.resolve().kind() != mappingNode {
			rec.fault(source, "<<", "<< merges a mapping, not %s.", describe(source))
			continue
		}
		rec.fill(source.resolve())
	}
}

func mergeSources(value node) []node {
	if value.resolve().kind() == listNode {
		return slices.Collect(value.resolve().items())
	}
	return []node{value}
}

func (rec record) unknownField(name node) {
	typed := name.resolve().text()
	fault := rec.fault(name, typed, "%s has no field %s.", rec.spec.what, describe(name))
	rec.suggest(fault, typed, rec.spec.fields)
	fault.Message += " Its fields are " + strings.Join(rec.spec.fields, ", ") + "."
}

func (rec record) suggest(fault *textfile.Fault, typed string, choices []string) {
	if rec.file.faults.Lists(fault) {
		rec.node.doc.budget.Spend(len(choices) * work.Microsecond)
		fault.Suggest(rbac.Nearest(typed, slices.Values(choices)))
	}
}

// get returns a field's node, which may be absent.
func (rec record) get(field string) node {
	return rec.values[slices.Index(rec.spec.fields, field)]
}

// scalar returns a field's value when there is one, and it is not a list or a mapping.
func (rec record) scalar(field, want string) node {
	n := rec.get(field)
	if n.absent() || n.isBlank() || !rec.isScalar(n, field, want) {
		return node{}
	}
	return n.resolve()
}

// setting is scalar for the fields where null is never a value, only a way to leave them out.
func (rec record) setting(field, want string) node {
	if n := rec.scalar(field, want); !n.absent() && !n.is(null) {
		return n
	}
	return node{}
}

func (r *reader) isScalar(n node, field, want string) bool {
	switch value := n.resolve(); {
	case value.kind() != scalarNode:
		r.fault(n, field, "The field %s takes %s, not %s.", field, want, describe(n))
	case value.is(tagged):
		r.fault(n, field, "YAML reads %s as a tag. Put the value in quotes.", apperr.Quote(value.doc.names[value.at]))
	default:
		return true
	}
	return false
}

func (rec record) text(field string) string {
	if n := rec.setting(field, "text"); !n.absent() {
		return n.text()
	}
	return ""
}

// identity returns the field that names the entry, exactly as typed.
func (rec record) identity() (string, bool) {
	field := rec.spec.fields[0]
	if n := rec.get(field); n.absent() || n.resolve().kind() == scalarNode && n.resolve().text() == "" {
		rec.fault(rec.node, field, "%s needs its %s. Add that field.", rec.spec.what, field)
		return "", false
	}
	if n := rec.scalar(field, "text"); !n.absent() {
		return n.text(), true
	}
	return "", false
}

// reference returns an optional key. A bare null leaves it out, unless the file defines an entry
// with that very key: reading such a scope as "everywhere" would widen access.
func (rec record) reference(field string, kind rbac.Kind) string {
	n := rec.scalar(field, "one key")
	if n.absent() || n.is(null) && !rec.file.nullKeys[rbac.Ref{Kind: kind, Key: n.text()}] {
		return ""
	}
	if n.text() == "" {
		rec.fault(n, field, "The field %s is empty. Name a %s, or leave the field out.", field, kind)
	}
	return n.text()
}

func (rec record) boolean(field string, otherwise bool) bool {
	n := rec.setting(field, "true or false")
	if n.absent() {
		return otherwise
	}
	if !n.is(styled) {
		switch strings.ToLower(n.text()) {
		case "true", "yes", "on":
			return true
		case "false", "no", "off":
			return false
		}
	}
	rec.fault(n, field, "The field %s takes true or false, without quotes, not %s.", field, describe(n))
	return otherwise
}

func (rec record) integer(field string, otherwise int) int {
	n := rec.setting(field, "a whole number")
	if n.absent() {
		return otherwise
	}
	value, err := strconv.ParseFloat(n.text(), 64)
	if err != nil || n.is(styled) || value != math.Trunc(value) || math.Abs(value+0.5) > math.MaxInt32+1 {
		rec.fault(n, field, "The field %s takes a whole number of up to 32 bits, without quotes, not %s.", field, describe(n))
		return otherwise
	}
	return int(value)
}

// choice reads an enum in either case.
func (rec record) choice(field, otherwise string, values ...string) string {
	n := rec.setting(field, "one word")
	if n.absent() {
		return otherwise
	}
	typed := strings.ToUpper(n.text())
	if slices.Contains(values, typed) {
		return typed
	}
	fault := rec.fault(n, field, "The field %s is one of %s, not %s.", field, strings.Join(values, ", "), describe(n))
	rec.suggest(fault, typed, values)
	return otherwise
}

// timeSpelling is RFC 3339, also as other programs write it: with spaces, no seconds or a short offset.
var timeSpelling = regexp.MustCompile(`^(\d{4}-\d\d-\d\d)[Tt ](\d\d:\d\d)(:\d\d(?:\.\d+)?)? ?(?:[Zz]|([+-](?:[01]\d|2[0-3]))(?::?([0-5]\d))?)$`)

func (rec record) instant(field string) *time.Time {
	n := rec.setting(field, "a time")
	if n.absent() {
		return nil
	}
	n.doc.budget.Spend(2 * work.Microsecond)
	if m := timeSpelling.FindStringSubmatch(n.text()); m != nil {
		strict := m[1] + "T" + m[2] + cmp.Or(m[3], ":00") + cmp.Or(m[4], "+00") + ":" + cmp.Or(m[5], "00")
		if t, err := time.Parse(time.RFC3339Nano, strict); err == nil {
			return &t
		}
	}
	rec.fault(n, field, "The field %s takes a time with its zone, such as 2030-01-31T09:00:00Z or 2030-01-31T09:00:00+01:00, not %s.", field, describe(n))
	return nil
}

func (rec record) window() rbac.Window {
	return rbac.Window{ValidFrom: rec.instant("validFrom"), ValidUntil: rec.instant("validUntil")}
}

func (rec record) list(field string) iter.Seq[node] {
	var list node
	switch n := rec.get(field); {
	case n.absent() || n.resolve().is(null):
	case n.resolve().kind() != listNode:
		rec.fault(n, field, "The field %s takes a list, in [brackets] or with a dash before each item, not %s.", field, describe(n))
	default:
		list = n.resolve()
	}
	return list.items()
}

// keys reads a list of keys. Lists that may not share a key share seen.
func (rec record) keys(field string, seen map[string]int) []string {
	var keys []string
	for item := range rec.list(field) {
		key, ok := rec.key(item, field)
		if !ok {
			continue
		}
		if line, repeated := seen[key]; repeated {
			rec.fault(item, field, "%s is repeated: it is also on line %d. Keep one.", apperr.Quote(key), line)
			continue
		}
		seen[key] = item.line()
		keys = append(keys, key)
	}
	return keys
}

func (r *reader) key(item node, field string) (string, bool) {
	if !r.isScalar(item, field, "a list of keys") {
		return "", false
	}
	key := item.resolve().text()
	if key == "" {
		r.fault(item, field, "The list %s has an empty item. Remove it.", field)
	}
	return key, key != ""
}

func describe(n node) string {
	switch n = n.resolve(); {
	case n.kind() == listNode:
		return "a list"
	case n.kind() == mappingNode:
		return "a mapping"
	case n.isBlank():
		return "nothing"
	}
	return apperr.Quote(n.text())
}
