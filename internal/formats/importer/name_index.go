package importer

import (
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// A nameIndex finds entries of one kind by what a person would type for them: the key, in any case
// and with spaces for hyphens, or else the name.
type nameIndex struct {
	exact         map[string]bool
	byKey, byName map[string][]string
	budget        *work.Budget
}

func newNameIndex(budget *work.Budget) *nameIndex {
	return &nameIndex{budget: budget, exact: map[string]bool{}, byKey: map[string][]string{}, byName: map[string][]string{}}
}

func roleIndex(d *rbac.Draft) *nameIndex {
	roles := newNameIndex(d.Budget())
	for role := range d.Roles() {
		roles.add(role.Key, role.Name)
	}
	return roles
}

func (d *nameIndex) add(key, name string) {
	keyForm, nameForm := d.form(key), d.form(name)
	d.exact[key], d.byKey[keyForm], d.byName[nameForm] = true, append(d.byKey[keyForm], key), append(d.byName[nameForm], key)
}

func (d *nameIndex) form(text string) string {
	d.budget.Spend(2*stepsPerCell + 2*len(text))
	return lookupForm(text)
}

// find returns the keys that a text could mean.
func (d *nameIndex) find(text string) []string {
	if d.exact[text] {
		return []string{text}
	}
	// A key is sure only when typed exactly. Otherwise another entry's name is as likely meant.
	form := d.form(text)
	matches := slices.Concat(d.byKey[form], d.byName[form])
	d.budget.Spend(stepsPerCell * len(matches))
	slices.Sort(matches)
	return slices.Compact(matches)
}

// lookupForm keeps accents, unlike fold.Text: it decides which role gets a permission, and cote is not côté.
func lookupForm(text string) string {
	return rbac.FoldCase(strings.TrimSuffix(keyOf(norm.NFKC.String(sheet.Clean(text))), "."))
}

// updated returns a cell's text for a name or description, unless the cell is empty or is just what
// a sheet makes of the present text. Texts that look alike are stored alike, so that a filter by
// department finds them all; keys and ids never pass through here.
func updated(present, cell string) string {
	plain := func(text string) string { return strings.ReplaceAll(norm.NFC.String(text), "\u00a0", " ") }
	if cell == "" || cell == present || plain(sheet.AfterRoundTrip(cell)) == plain(sheet.AfterRoundTrip(present)) {
		return present
	}
	return plain(cell)
}

// keyOf makes a key of a heading.
func keyOf(text string) string { return strings.Join(strings.Fields(norm.NFC.String(text)), "-") }

// lookUp returns the one entry that a cell means, or "" if there is none. It is not ok, and has
// reported a fault, when there are several.
func (r *run) lookUp(in *nameIndex, kind rbac.Kind, text string, at place) (key string, ok bool) {
	switch matches := in.find(text); len(matches) {
	case 0:
		return "", true
	case 1:
		return matches[0], true
	default:
		r.fault(at, "Cell %s has %s, which could mean any of the %ss %s. Use the exact key.", at, apperr.Quote(text), kind, apperr.QuoteAll(matches))
		return "", false
	}
}
