package sheet

import (
	"cmp"
	"errors"
	"io"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// startsLikeJSON allows for a comment or a Markdown fence, so that those are refused as what they are.
var startsLikeJSON = regexp.MustCompile(`^\s*((//|\x60{3}).*\s*)*(\[\s*)?\{\s*(//.*\s*)*"`)

// maxNesting is how deep a record's fields become columns. What lies deeper is one opaque cell.
const maxNesting = 4

// opaque stands for a value that has no text, such as a list of objects.
const opaque = "{…}"

// A jsonReader makes a row of each record, and a column of each path to a value, such as profile.login.
type jsonReader struct {
	text string
	// offset and line are the last position that was asked for, so that lines are counted once.
	offset, line int
	columns      map[string]int
	header       Row
	cells        int
}

// A jsonValue is a part of the text.
type jsonValue struct {
	text   string
	offset int
	budget *work.Budget
}

// withDecoder lends a decoder of the value's text. Making one for each record would take most of the time.
func (v jsonValue) withDecoder(use func(*jsontext.Decoder)) {
	const stepsPerByte = 1
	decoder := decoders.Get().(*jsontext.Decoder)
	v.budget.Spend(stepsPerCell)
	decoder.Reset(textfile.Metered(v.budget, stepsPerByte, strings.NewReader(v.text)))
	use(decoder)
	if len(v.text) < 64<<10 {
		decoder.Reset(strings.NewReader("")) // lets go of the file
		decoders.Put(decoder)
	}
}

var decoders = sync.Pool{New: func() any { return new(jsontext.Decoder) }}

// readJSON reads a list of records, one record on each line, or the list that an object has under
// "users" (Keycloak, Google) or "value" (Microsoft Graph).
func (t *Table) readJSON(budget *work.Budget, text, sheet string) error {
	r := &jsonReader{text: text, line: 1, columns: map[string]int{}}
	var records []jsonValue
	var err error
	whole := jsonValue{text: text, budget: budget}
	whole.withDecoder(func(decoder *jsontext.Decoder) { records, err = r.documents(whole, decoder) })
	if err != nil {
		return err
	}
	if records, err = t.unwrap(records, sheet); err != nil {
		return err
	}
	rows := []Row{{}}
	for _, record := range records {
		row := Row{Line: r.lineAt(record.offset)}
		if record.text[0] != '{' {
			return textfile.Refuse(apperr.Invalid, row.Line, "The list has %s here, where it should have an object. Remove it.", apperr.Quote(apperr.Clip(record.text, 40)))
		}
		if r.flatten(&row, "", record, 1); r.cells > maxCells || len(r.columns) > maxColumns {
			return tooManyCells(row.Line)
		}
		slices.SortFunc(row.Cells, func(a, b Cell) int { return a.Column - b.Column })
		for i := 1; i < len(row.Cells); i++ {
			if column := row.Cells[i].Column; column == row.Cells[i-1].Column {
				return textfile.Refuse(apperr.Invalid, row.Line, "This object has %s twice. Keep one.", apperr.Quote(r.header.Cell(column).Text))
			}
		}
		if len(row.Cells) > 0 {
			rows = append(rows, row)
		}
	}
	if len(rows) > 1 {
		rows[0] = Row{Line: rows[1].Line, Cells: r.header.Cells}
		t.Rows = rows
	}
	t.Named = true
	return nil
}

func (r *jsonReader) lineAt(offset int) int {
	offset = min(max(offset, r.offset), len(r.text))
	r.line, r.offset = r.line+strings.Count(r.text[r.offset:offset], "\n"), offset
	return r.line
}

// documents checks the whole text, and returns its top-level values, with a list's items for the list.
func (r *jsonReader) documents(whole jsonValue, decoder *jsontext.Decoder) (values []jsonValue, err error) {
	for {
		value, err := whole.next(decoder)
		if errors.Is(err, io.EOF) {
			return values, nil
		} else if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
			return nil, textfile.Refuse(apperr.Invalid, r.lineAt(int(syntax.ByteOffset)), "This is not valid JSON (%v). Correct it, or export the file again. JSON has no comments or Markdown fences.", syntax.Err)
		} else if err != nil {
			return nil, err
		}
		if value.text[0] == '[' {
			values = append(values, value.parts()...)
		} else {
			values = append(values, value)
		}
	}
}

// next reads one value from a decoder of v's text.
func (v jsonValue) next(decoder *jsontext.Decoder) (jsonValue, error) {
	v.budget.Spend(2 * stepsPerCell)
	raw, err := decoder.ReadValue()
	end := int(decoder.InputOffset())
	return jsonValue{text: v.text[end-len(raw) : end], offset: v.offset + end - len(raw), budget: v.budget}, err
}

// parts returns a list's items, or an object's names and values in turn. The text is known to be valid.
func (v jsonValue) parts() (parts []jsonValue) {
	v.withDecoder(func(decoder *jsontext.Decoder) {
		_, _ = decoder.ReadToken()
		for kind := decoder.PeekKind(); kind != ']' && kind != '}' && kind != 0; kind = decoder.PeekKind() {
			part, _ := v.next(decoder)
			parts = append(parts, part)
		}
	})
	return parts
}

func (v jsonValue) fields() map[string]jsonValue {
	fields := map[string]jsonValue{}
	if v.text[0] == '{' {
		for pair := range slices.Chunk(v.parts(), 2) {
			fields[pair[0].scalar()] = pair[1]
		}
	}
	return fields
}

// scalar returns a value as a cell would show it, and a list of them with one on each line.
func (v jsonValue) scalar() string {
	v.budget.Spend(stepsPerCell)
	switch {
	case v.text == "" || v.text == "null":
		return ""
	case v.text[0] == '"':
		text, _ := jsontext.AppendUnquote(nil, v.text)
		return Clean(string(text))
	case v.text[0] == '{':
		return opaque
	case v.text[0] != '[':
		return v.text
	}
	var items []string
	for _, item := range v.parts() {
		if item.text[0] == '[' || item.text[0] == '{' {
			return opaque
		}
		items = append(items, item.scalar())
	}
	return Clean(strings.Join(items, "\n"))
}

// unwrap replaces objects that hold a list of records with those records. Keycloak's have a realm each.
func (t *Table) unwrap(values []jsonValue, realm string) (records []jsonValue, err error) {
	var realms []string
	for i, value := range values {
		fields := value.fields()
		list, name := cmp.Or(fields["users"], fields["value"]), fields["realm"].scalar()
		isList := strings.HasPrefix(list.text, "[")
		if isWrapper := isList || name != "" && fields["clients"].text != ""; !isWrapper && i == 0 {
			records = values
			break
		} else if !isWrapper {
			return nil, textfile.Refuse(apperr.Invalid, 0, "The file mixes lists of users with other objects. Import one list at a time.")
		}
		if realms = append(realms, name); isList && (realm == "" || realm == name) {
			records = append(records, list.parts()...)
			t.warnOfWrapper(fields)
		}
	}
	switch realms = slices.DeleteFunc(slices.Compact(realms), func(name string) bool { return name == "" }); {
	case realm != "" && !slices.Contains(realms, realm):
		return nil, apperr.Invalidf("sheet", "The file has no realm %s. Correct the name, or leave the sheet out.", apperr.Quote(realm))
	case realm == "" && len(realms) > 1:
		return nil, apperr.Invalidf("sheet", "The file has the realms %s. Name one (--sheet on the command line).", apperr.QuoteAll(realms))
	case len(records) == 0 && len(realms) > 0:
		return nil, textfile.Refuse(apperr.Invalid, 1, `The realm's export has no users. Keycloak's admin console leaves them out, so use "kc.sh export", and import its file of users.`)
	}
	return records, nil
}

func (t *Table) warnOfWrapper(fields map[string]jsonValue) {
	if fields["enabled"].text == "false" {
		t.Notes.Warnf("The realm %s is disabled as a whole. Its users were read as each one's own fields say.", apperr.Quote(fields["realm"].scalar()))
	}
	if fields["@odata.nextLink"].scalar() != "" || fields["nextPageToken"].scalar() != "" {
		t.Notes.Warnf("The file has a link to a further page of users. Import every page, or some disabled accounts may be missed.")
	}
}

func (r *jsonReader) flatten(row *Row, prefix string, object jsonValue, depth int) {
	for pair := range slices.Chunk(object.parts(), 2) {
		if len(r.columns) > maxColumns {
			return
		}
		path, value := prefix+apperr.Clip(pair[0].scalar(), rbac.MaxKey), pair[1]
		if value.text[0] == '{' && depth < maxNesting {
			r.flatten(row, path+".", value, depth+1)
			continue
		}
		if r.columns[path] == 0 {
			r.columns[path] = len(r.columns) + 1
			r.header.Cells = append(r.header.Cells, Cell{Column: len(r.columns), Text: path})
		}
		if text := value.scalar(); text != "" {
			r.cells++
			row.Cells = append(row.Cells, Cell{Column: r.columns[path], Text: text})
		}
	}
}
