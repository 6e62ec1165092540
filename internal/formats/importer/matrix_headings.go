package importer

import (
	"strings"
	"unicode"

	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/rbac"
)

const keySeparators = "._:/-"

// headingTest tells a module heading from a permission that no role holds: both are a row with one
// cell. It goes by what the sheet's other rows look like. Neither mistake gives anyone access, and
// each heading is listed in the notes.
func (m *matrix) headingTest(rows []sheet.Row) func(sheet.Row) bool {
	full, shared := 0, keySeparators
	allSeparated, noneCapital, allInModules := true, true, true
	named := map[string]bool{}
	for row := range m.each(rows) {
		key, _ := m.cell(row, "key")
		if len(row.Cells) == 1 || key == "" {
			continue
		}
		module, _ := m.cell(row, "module")
		full, named[lookupForm(module)] = full+1, true
		shared = strings.Map(func(r rune) rune {
			if strings.ContainsRune(key, r) {
				return r
			}
			return -1
		}, shared)
		allSeparated = allSeparated && strings.ContainsAny(key, keySeparators)
		noneCapital = noneCapital && !startsWithCapital(key)
		allInModules = allInModules && module != ""
	}
	return func(row sheet.Row) bool {
		cell, text := row.Cells[0], headingText(row)
		switch {
		case len(row.Cells) > 1 || m.columns[cell.Column] != nil:
			return false
		case cell.Column != m.fields["key"]:
			return true
		case m.d.Permission(cell.Text) != nil:
			return false
		case text != cell.Text || named[lookupForm(text)] || len(m.modules.find(text)) > 0:
			return true
		case rbac.CheckKey(text) != nil:
			return len(m.permissions.find(text)) == 0 && !strings.Contains(text, "*")
		case full == 0:
			return false
		case noneCapital && startsWithCapital(text):
			return true
		case strings.ContainsAny(text, "._:/"):
			return false
		}
		return allInModules || allSeparated && !strings.Contains(text, "-") || shared != "" && !strings.ContainsAny(text, shared)
	}
}

// headingText takes the decoration off a heading such as "== Bids ==" or "Bids:".
func headingText(row sheet.Row) string {
	const decoration = " =#-–—[]:"
	text := row.Cells[0].Text
	if strings.HasPrefix(text, "*") && strings.HasSuffix(text, "*") {
		text = strings.Trim(text, "*")
	}
	return strings.Trim(text, decoration)
}

func startsWithCapital(text string) bool { return strings.IndexFunc(text, unicode.IsUpper) == 0 }
