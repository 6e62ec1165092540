package importer

import (
	"iter"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/formats/textfile"
)

var sqlStatement = regexp.MustCompile(`(?im)^(INSERT INTO|COPY|CREATE TABLE) `)

func (i *Import) readCasbin(data []byte, zone *time.Location) (err error) {
	var model *casbinModel
	if i.options.Model != nil {
		if model, err = parseCasbinModel(i.options.Budget, i.options.Model); err != nil {
			return err
		}
	}
	i.apply = func(r *run) { applyCasbin(r, model, zone) }
	if at := sqlStatement.FindIndex(data[:min(len(data), 1<<16)]); at != nil {
		return textfile.Refuse(apperr.Invalid, textfile.LineAt(data, at[0]), `This is SQL. Save the result of "SELECT * FROM casbin_rule" as CSV, and import that.`)
	}
	isStart := func(row sheet.Row) bool {
		return isTableHeader(row) || len(row.Cells) > 2 && (isRuleType(row.Cells[0].Text) || isNumbered(row))
	}
	if i.table, err = sheet.Read(data, sheet.Options{IsHeader: isStart, Sheet: i.options.Sheet, Comments: true, Budget: i.options.Budget}); err == nil && i.table.Header < 0 {
		err = textfile.Refuse(apperr.Invalid, 1, `The file has no Casbin rules, which are lines such as "p, alice, data1, read". Import the policy, not the model, which goes beside it (--model on the command line).`)
	}
	return err
}

func isRuleType(text string) bool { return text == "p" || text == "g" }

// isNumbered recognises a row of Casbin's table that was saved with its id, but with no header.
func isNumbered(row sheet.Row) bool {
	return len(row.Cells) > 1 && isNumber(row.Cells[0].Text) && isRuleType(strings.TrimRight(row.Cells[1].Text, "0123456789"))
}

func isTableHeader(row sheet.Row) bool {
	has := func(word string) bool {
		return slices.ContainsFunc(row.Cells, func(c sheet.Cell) bool { return headerWord(c.Text) == word })
	}
	return has("ptype") && has("v0")
}

var (
	// tableColumns are those of Casbin's adapters, in the order of a line's fields.
	tableColumns = strings.Fields("ptype v0 v1 v2 v3 v4 v5 v6 v7")
	// bookkeepingColumns are the ones that adapters and ORMs add, and that say nothing of a rule.
	bookkeepingColumns = strings.Fields("id idoid createdat updatedat createtime updatetime")
)

// isNull recognises how database tools write a missing value.
func isNull(text string) bool {
	return text == "" || text == "NULL" || text == "null" || text == `\N` || text == "<null>"
}

// A casbinLine is the fields of a line, after its p or g.
type casbinLine struct {
	at     place
	fields []string
}

// eachLine yields lines, and spends what it takes to read their fields.
func (r *run) eachLine(lines []casbinLine) iter.Seq[casbinLine] {
	return func(yield func(casbinLine) bool) {
		for _, line := range lines {
			for _, field := range line.fields {
				r.spend(stepsPerCell + len(field))
			}
			if !yield(line) {
				return
			}
		}
	}
}

// casbinLines returns the p lines and the g lines, from a policy or from the rows of Casbin's table.
func casbinLines(r *run) (p, g []casbinLine) {
	rows, fieldsOf := r.table.Rows, policyFields
	if first := rows[r.table.Header]; isTableHeader(first) {
		_, rows = r.body()
		fieldsOf = tableFields(r, first)
		if len(rows) == 0 {
			r.fault(place{line: first.Line}, "The table has nothing below its header, so there is nothing to import.")
		}
	} else if isNumbered(first) {
		fieldsOf = func(row sheet.Row) []string { return withoutNulls(policyFields(row)[min(1, len(row.Cells)-1):]) }
	}
	lines := map[string][]casbinLine{"p": make([]casbinLine, 0, len(rows)), "g": make([]casbinLine, 0, len(rows))}
	for row := range r.each(rows) {
		fields := fieldsOf(row)
		kind, line := fields[0], casbinLine{at: place{line: row.Line}, fields: fields[1:]}
		switch others := lines[kind]; {
		case strings.HasPrefix(kind, "#"):
		case kind == "g2" || kind == "g3":
			r.fault(line.at, "A %s line groups resources or adds a second kind of role, which Grantbook cannot express. List each object in p lines instead.", kind)
		case kind == "":
			r.fault(line.at, "This row has no ptype. Write p or g, or delete the row.")
		case !isRuleType(kind):
			r.fault(line.at, "This line starts with %s. Only p and g lines can be imported; start a comment with #.", apperr.Quote(kind))
		case len(line.fields) < 2 || slices.Contains(line.fields, ""):
			r.fault(line.at, "This %s line has an empty field, or too few. Fill it in.", kind)
		case len(others) > 0 && len(others[0].fields) != len(line.fields):
			r.fault(line.at, "This %s line has %d fields, but line %d has %d. One model cannot have both.", kind, len(line.fields), others[0].at.line, len(others[0].fields))
		default:
			lines[kind] = append(others, line)
		}
	}
	return lines["p"], lines["g"]
}

// policyFields returns a row's texts, with one "" for each gap.
func policyFields(row sheet.Row) []string {
	fields := make([]string, 0, len(row.Cells))
	for i, cell := range row.Cells {
		if i > 0 && cell.Column > row.Cells[i-1].Column+1 {
			fields = append(fields, "")
		}
		fields = append(fields, cell.Text)
	}
	return fields
}

// tableFields returns what reads a row of Casbin's table. It refuses a column that might cancel a rule.
func tableFields(r *run, header sheet.Row) func(sheet.Row) []string {
	columns := make([]int, len(tableColumns))
	for _, cell := range header.Cells {
		word := headerWord(cell.Text)
		if i := slices.Index(tableColumns, word); i >= 0 && columns[i] == 0 {
			columns[i] = cell.Column
		} else if isRemarksHeader(cell.Text) {
			if !r.warnOfRemarks(cell, func(sheet.Row) bool { return true }) {
				r.note("The column %s was skipped as remarks.", apperr.Quote(cell.Text))
			}
		} else if text, at := r.firstCell(cell.Column, func(text string) bool { return !isNull(text) }); text != "" && !slices.Contains(bookkeepingColumns, word) {
			r.fault(at, "Cell %s has %s in the column %s, which is not one of Casbin's and might cancel the rule. Delete the rows that do not count, and then the column.",
				at, apperr.Quote(text), apperr.Quote(cell.Text))
		}
	}
	return func(row sheet.Row) (fields []string) {
		for _, column := range columns {
			fields = append(fields, row.Cell(column).Text)
		}
		return withoutNulls(fields)
	}
}

func withoutNulls(fields []string) []string {
	for len(fields) > 1 && isNull(fields[len(fields)-1]) {
		fields = fields[:len(fields)-1]
	}
	return fields
}
