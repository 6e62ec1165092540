package importer

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/fold"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/rbac"
)

// describing maps the headers of the columns that describe a row to their fields.
var describing = map[string]string{
	"permission": "permission", "key": "key", "name": "name", "description": "description",
	"module": "module", "category": "module", "level": "level", "dangerous": "dangerous",
}

// rolePrefix marks the column of a role whose key is one of those headers. No key has a space.
const rolePrefix = "role: "

func isMatrixHeader(row sheet.Row) bool {
	return slices.ContainsFunc(row.Cells, func(c sheet.Cell) bool {
		return fold.Text(c.Text) == "permission" || fold.Text(c.Text) == "key"
	})
}

// A matrix is a sheet with a permission in each row and a role in each column.
type matrix struct {
	*run
	fields  map[string]int // column of each field
	columns map[int]*roleColumn
	lines   map[string]int // line of each permission

	modules, permissions      *nameIndex
	roleMarks, dangerousMarks markReader
}

type roleColumn struct {
	role   string
	column int
	// marks has the cells that say yes or own, and unread those whose fault is already reported.
	marks  map[string]rbac.Extent
	unread map[string]bool
}

func applyMatrix(r *run) {
	m := &matrix{
		run: r, fields: map[string]int{}, columns: map[int]*roleColumn{}, lines: map[string]int{},
		modules: newNameIndex(r.d.Budget()), permissions: newNameIndex(r.d.Budget()), roleMarks: markReader{run: r}, dangerousMarks: markReader{run: r},
	}
	for module := range r.d.Modules() {
		m.modules.add(module.Key, module.Name)
	}
	for p := range r.d.Permissions() {
		m.permissions.add(p.Key, p.Name)
	}
	header, rows := r.body()
	roles := roleIndex(m.d)
	skips := m.notRoles(header, roles)
	header, rows = m.headerWithout(header, skips), r.withoutColumns(rows, skips)
	if !isMatrixHeader(header) {
		return
	}
	m.readHeader(header, roles)
	isHeading := m.headingTest(rows)
	var heading sheet.Row
	texts := append(m.surroundingTexts(), m.remarks...)
	for row := range r.each(rows) {
		if isHeading(row) {
			heading, texts = row, append(texts, sheet.SurroundingText{Line: row.Line, Text: row.Cells[0].Text})
			m.warnOfLimit(row.Line, row.Cells[0].Text)
			m.note("Line %d, %s, was read as a heading and not as a permission.", row.Line, apperr.Quote(row.Cells[0].Text))
		} else if key := m.permission(row, heading); key != "" {
			m.readMarks(row, key)
		}
	}
	for _, around := range texts {
		m.roleMarks.checkLegend(around)
	}
	m.roleMarks.checkCrosses()
	m.dangerousMarks.checkCrosses()
	m.setRolePermissions()
}

func (m *matrix) readHeader(header sheet.Row, roles *nameIndex) {
	taken := map[string]place{}
	for _, cell := range header.Cells {
		at := place{header.Line, cell.Column}
		field := describing[fold.Text(cell.Text)]
		what := "the " + field
		if field == "" {
			key := m.role(roles, strings.TrimPrefix(cell.Text, rolePrefix), at)
			if key == "" {
				continue
			}
			what = "the role " + apperr.Quote(key)
			m.columns[cell.Column] = &roleColumn{role: key, column: cell.Column, marks: map[string]rbac.Extent{}, unread: map[string]bool{}}
			m.rememberPlace(rbac.Ref{Kind: rbac.KindRole, Key: key}, at)
		} else {
			m.fields[field] = cell.Column
		}
		if first, repeated := taken[what]; repeated {
			m.fault(at, "The columns at %s and %s are both %s. Keep one.", first, at, what)
		}
		taken[what] = at
	}
	// Beside a key column, a permission column has what people call the permission.
	if m.fields["key"] == 0 {
		m.fields["key"] = m.fields["permission"]
	} else if m.fields["name"] == 0 {
		m.fields["name"] = m.fields["permission"]
	} else if at := (place{header.Line, m.fields["permission"]}); at.column != 0 {
		m.fault(at, "The sheet has the columns key and name, so the column at %s says one of them twice. Remove it.", at)
	}
}

// role finds or creates the role of a column. A new one is never an admin role.
func (m *matrix) role(roles *nameIndex, header string, at place) string {
	key, ok := m.lookUp(roles, rbac.KindRole, header, at)
	if key != "" || !ok {
		return key
	}
	role := rbac.NewRole(keyOf(header))
	role.Name = strings.Join(strings.Fields(header), " ")
	m.d.PutRole(role)
	roles.add(role.Key, role.Name)
	return role.Key
}

func (m *matrix) cell(row sheet.Row, field string) (string, place) {
	return row.Cell(m.fields[field]).Text, place{row.Line, m.fields[field]}
}

// permission finds or creates the permission of a row, and returns its key.
func (m *matrix) permission(row, heading sheet.Row) string {
	key, at := m.cell(row, "key")
	if key == "" {
		m.fault(at, "Cell %s is empty, but its row is not. Give the permission's key, or empty the row.", at)
		return ""
	}
	if err := rbac.CheckKey(key); err != nil {
		named, ok := m.lookUp(m.permissions, rbac.KindPermission, key, at)
		if named == "" && ok {
			m.fault(at, "Cell %s is not the name of a permission, and as a key %s %v.", at, apperr.Quote(key), err)
		}
		if key = named; key == "" {
			return ""
		}
	}
	if line := m.lines[key]; line != 0 {
		m.fault(at, "The permission %s is repeated: it is also on line %d. Keep one row.", apperr.Quote(key), line)
		return ""
	}
	m.lines[key] = row.Line
	m.rememberPlace(rbac.Ref{Kind: rbac.KindPermission, Key: key}, at)

	existing := m.d.Permission(key)
	switch {
	case existing == nil && rbac.IsBuiltin(key):
		m.unknown(at, rbac.KindPermission, key)
		return ""
	case existing == nil:
		existing = new(rbac.NewPermission(key))
	}
	if !rbac.IsBuiltin(key) {
		m.d.PutPermission(m.describe(*existing, row, heading))
	}
	return key
}

// describe sets what the row says of a permission. An empty cell says nothing, except under
// dangerous, where it is the usual no.
func (m *matrix) describe(p rbac.Permission, row, heading sheet.Row) rbac.Permission {
	name, _ := m.cell(row, "name")
	description, _ := m.cell(row, "description")
	p.Name, p.Description = updated(p.Name, name), updated(p.Description, description)
	if text, at := m.cell(row, "module"); text != "" {
		p.Module = cmp.Or(m.module(text, keyOf(text), at), p.Module)
	} else if p.Module == "" && heading.Line != 0 {
		text = headingText(heading)
		p.Module = m.module(text, strings.ToLower(keyOf(text)), place{heading.Line, heading.Cells[0].Column})
	}
	if text, at := m.cell(row, "level"); text != "" {
		if level, err := strconv.ParseFloat(fold.Text(text), 64); err == nil && level == math.Trunc(level) && level >= rbac.MinLevel && level <= rbac.MaxLevel {
			p.Level = int(level)
		} else {
			m.fault(at, "Cell %s has the level %s. Use 1, 2 or 3.", at, apperr.Quote(text))
		}
	}
	if text, at := m.cell(row, "dangerous"); at.column != 0 {
		extent, _ := m.dangerousMarks.read(text, at)
		if p.Dangerous && text == "" {
			m.warn("Cell %s is empty, so %s is no longer dangerous. To keep the flag, write x.", at, apperr.Quote(p.Key))
		}
		if p.Dangerous = extent == rbac.All; extent == rbac.Own {
			m.fault(at, "Cell %s says own, but dangerous is yes or no.", at)
		}
	}
	return p
}

// module finds a module, or creates it with newKey.
func (m *matrix) module(text, newKey string, at place) string {
	key, ok := m.lookUp(m.modules, rbac.KindModule, text, at)
	if key != "" || !ok || newKey == "" {
		return key
	}
	m.d.PutModule(rbac.Module{Key: newKey, Name: text})
	m.modules.add(newKey, text)
	m.rememberPlace(rbac.Ref{Kind: rbac.KindModule, Key: newKey}, at)
	return newKey
}

func (m *matrix) readMarks(row sheet.Row, permission string) {
	for _, cell := range row.Cells {
		column := m.columns[cell.Column]
		if column == nil {
			continue
		}
		switch extent, ok := m.roleMarks.read(cell.Text, place{row.Line, cell.Column}); {
		case !ok:
			if column.unread[permission] = true; len(column.unread) == 1 && m.d.Base().Role(column.role) == nil {
				m.roleMarks.last.Message += fmt.Sprintf(" If %s is not meant to be a new role, remove its column, or %s.", apperr.Quote(column.role), howToSkip)
			}
		case extent != rbac.None:
			column.marks[permission] = extent
			m.roleMarks.crossIsYes = m.roleMarks.crossIsYes || strings.EqualFold(cell.Text, "x") && m.d.Role(column.role).Admin
		}
	}
}
