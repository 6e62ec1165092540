package importer

import (
	"slices"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/work"
)

var (
	// limitingHeaders would narrow a row if they were read, and would be lost as a role.
	limitingHeaders = strings.Fields("active enabled deprecated obsolete status scope expires expiry until own ownonly condition conditions deny denied")
	// doubtfulHeaders could be that too, but some applications have such a role.
	doubtfulHeaders = strings.Fields("inactive disabled blocked suspended restricted")
)

// needsRolePrefix reports whether a role's key, as a header, could be taken for something else.
func needsRolePrefix(key string) bool {
	return describing[fold.Text(key)] != "" || isRemarksHeader(key) || slices.Contains(limitingHeaders, headerWord(key))
}

// notRoles returns the columns that describe no permission and are no role: remarks, the ones that
// the caller skips, and the ones that it has refused.
func (m *matrix) notRoles(header sheet.Row, roles *nameIndex) map[int]bool {
	skips := m.chosenSkips(header)
	for _, cell := range header.Cells {
		m.spend(work.Microsecond + 10*len(cell.Text))
		if skips[cell.Column] && isMatrixHeader(sheet.Row{Cells: []sheet.Cell{cell}}) && !isMatrixHeader(m.headerWithout(header, skips)) {
			m.fault(place{header.Line, cell.Column}, "The column %s has the permissions' keys, so it cannot be skipped.", apperr.Quote(cell.Text)).Field = "skipColumns"
		}
		if skips[cell.Column] || describing[fold.Text(cell.Text)] != "" || strings.HasPrefix(cell.Text, rolePrefix) {
			continue
		}
		if m.isNoRole(cell, header.Line, len(roles.find(cell.Text)) > 0) {
			skips[cell.Column] = true
		}
	}
	return skips
}

func (m *matrix) headerWithout(header sheet.Row, columns map[int]bool) sheet.Row {
	return append(m.withoutColumns([]sheet.Row{header}, columns), sheet.Row{})[0]
}

func (m *matrix) isNoRole(column sheet.Cell, line int, exists bool) bool {
	at, word, name := place{line, column.Column}, headerWord(column.Text), apperr.Quote(column.Text)
	asRole := apperr.Quote(rolePrefix + column.Text)
	inHeader := slices.ContainsFunc(strings.Fields(normalizeKey(column.Text)), isRemarksHeader)
	if !inHeader && (exists || !slices.Contains(limitingHeaders, word) && !slices.Contains(doubtfulHeaders, word)) {
		return false
	}
	mark, _ := m.firstCell(column.Column, func(text string) bool { style, ok := styleOf(text); return ok && style != noMark })
	prose, _ := m.firstCell(column.Column, func(text string) bool { _, ok := styleOf(text); return !ok })
	switch {
	case slices.Contains(doubtfulHeaders, word):
		m.warn("The column %s was read as a new role. It does not switch a permission off.", name)
		return false
	case !inHeader:
		m.fault(at, "The column %s at %s might limit a permission, which a matrix cannot say. If it is a role, write %s; or %s.", name, at, asRole, howToSkip)
	case exists && (mark != "" || prose == ""), mark != "" && !isRemarksHeader(column.Text):
		return false // such as the role "Credit notes"
	case mark != "" && prose == "":
		m.warn("The column %s was skipped as remarks, although it has only marks. If it is a role, write %s.", name, asRole)
	case !m.warnOfRemarks(column, m.givesAccess):
		m.note("The column %s was skipped as remarks.", name)
	}
	return true
}

// givesAccess reports whether a row says yes or own in a column that does not describe it.
func (m *matrix) givesAccess(row sheet.Row) bool {
	return slices.ContainsFunc(row.Cells, func(cell sheet.Cell) bool {
		style, ok := styleOf(cell.Text)
		return ok && style != noMark && describing[fold.Text(m.table.Rows[m.table.Header].Cell(cell.Column).Text)] == ""
	})
}
