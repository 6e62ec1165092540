// Package importer brings in what a team already has: a permission matrix or a list of users from a
// spreadsheet, a Casbin policy, or a policy file. It also writes the matrix out again.
//
// Like package policy it only edits an [rbac.Draft], and knows no caller, store or clock. What it
// cannot read with certainty it refuses, with the position; what it assumes it says in the notes.
package importer

import (
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/policy"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// Kind says what a file holds.
type Kind string

// The values of Kind.
const (
	Matrix Kind = "MATRIX"
	Users  Kind = "USERS"
	Casbin Kind = "CASBIN"
	Policy Kind = "POLICY"
)

// The values of Options.DateOrder.
const (
	DayFirst   = "DAY_FIRST"
	MonthFirst = "MONTH_FIRST"
)

// Options settles what a file leaves open.
type Options struct {
	// Timezone is the IANA zone of dates that have none. The default is UTC.
	Timezone string
	// DateOrder is DayFirst, MonthFirst, or empty to refuse a date that could be either.
	DateOrder string
	// Sheet names the sheet of a workbook.
	Sheet string
	// Domain names the domain of a Casbin policy.
	Domain string
	// Prune removes what a policy file's sections omit.
	Prune bool
	// Model is the model file of a Casbin policy, or nil.
	Model []byte
	// IDColumn is the header of the column that has the users' ids.
	IDColumn string
	// SkipColumns has the headers of columns to leave unread.
	SkipColumns []string
	// Unreadable has the kinds of entry that the caller may not read. No note names one that is not in the file.
	Unreadable []rbac.Kind
	// Budget is what reading the file spends from. It may be nil.
	Budget *work.Budget
}

func (o *Options) mayRead(kind rbac.Kind) bool { return !slices.Contains(o.Unreadable, kind) }

func (o *Options) check(kind Kind) error {
	switch {
	case o.Prune && kind != Policy:
		return apperr.Invalidf("prune", "Only a policy file can prune: an import touches just what the file has. Leave prune out.")
	case o.Domain != "" && kind != Casbin:
		return apperr.Invalidf("domain", "Only a Casbin policy has domains. Leave the domain out.")
	case o.Model != nil && kind != Casbin:
		return apperr.Invalidf("model", "Only a Casbin policy has a model. Leave the model out.")
	case o.IDColumn != "" && kind != Users:
		return apperr.Invalidf("idColumn", "Only a list of users has a column of ids. Leave idColumn out.")
	case len(o.SkipColumns) > 0 && kind != Users && kind != Matrix:
		return apperr.Invalidf("skipColumns", "Only a matrix or a list of users has columns to skip. Leave skipColumns out.")
	}
	return nil
}

// Import is a file that has been read. Only its notes may be asked for by several goroutines.
type Import struct {
	options Options
	file    *policy.File // a policy file; or else a table and what to do with it
	table   *sheet.Table
	apply   func(*run)

	last *run
	// before is the state that the file was applied to, and notes is set once it has led to another.
	before *rbac.State
	notes  func() textfile.Notes
}

// Read decodes a file. What its cells mean depends on the tenant, so Apply reports their faults.
func Read(kind Kind, data []byte, options Options) (*Import, error) {
	if err := options.check(kind); err != nil {
		return nil, err
	}
	i := &Import{options: options, last: &run{}}
	i.notes = i.readingNotes
	dates, err := newDateReader(options)
	if err != nil {
		return nil, err
	}
	switch kind {
	case Policy:
		i.file, err = policy.Parse(options.Budget, data)
	case Matrix:
		i.apply = applyMatrix
		err = i.readTable(data, isMatrixHeader, `a column named "permission" (or "key"), and a column for each role`)
	case Users:
		i.apply = func(r *run) { applyUsers(r, *dates) }
		want := `a column named "id", for the subject of each user's tokens. If another column has that, name it (--id-column on the command line)`
		if options.IDColumn != "" {
			want = "the column " + apperr.Quote(options.IDColumn) + ", which was named for the ids"
		}
		err = i.readTable(data, func(row sheet.Row) bool { return idCell(row, options.IDColumn).Column != 0 }, want)
	case Casbin:
		err = i.readCasbin(data, dates.zone)
	default:
		err = apperr.Invalidf("kind", "The kind of file is MATRIX, USERS, CASBIN or POLICY, not %s.", apperr.Quote(string(kind)))
	}
	if err != nil {
		return nil, err
	}
	return i, nil
}

func (i *Import) readTable(data []byte, isHeader func(sheet.Row) bool, want string) (err error) {
	i.table, err = sheet.Read(data, sheet.Options{IsHeader: isHeader, Sheet: i.options.Sheet, Budget: i.options.Budget})
	switch {
	case err != nil:
		return err
	case len(i.table.Rows) == 0:
		return textfile.Refuse(apperr.Invalid, 1, "The sheet is empty. It needs a header row with %s.", want)
	case i.table.Header < 0:
		return textfile.Refuse(apperr.Invalid, i.table.Rows[0].Line, "The sheet has no header row. It needs one with %s.", want)
	case i.table.Header == len(i.table.Rows)-1:
		return textfile.Refuse(apperr.Invalid, i.table.Rows[i.table.Header].Line, "The sheet has nothing below its header, so there is nothing to import.")
	}
	return nil
}

// Apply makes the file's changes in a draft. Its error lists the file's faults together with those
// that Build would find, and the draft must then be thrown away.
func (i *Import) Apply(d *rbac.Draft) error {
	i.before = d.Base()
	if i.file != nil {
		return i.file.Apply(d, i.options.Prune)
	}
	r := &run{d: d, table: i.table, options: &i.options, places: map[rbac.Ref]place{}}
	i.last = r
	i.apply(r)
	if r.faults.Len() == 0 {
		return nil
	}
	_, _, err := d.Build(rbac.Stamp{}, rbac.DefaultLimits())
	if e, ok := errors.AsType[*apperr.Error](err); ok && e.Code != apperr.Limit {
		r.faults.Adopt(e, r.position)
	}
	return r.faults.Err()
}

// Locate gives the faults of an error from Build, or from the guard, their positions in the file.
func (i *Import) Locate(err error) error {
	if i.file != nil {
		return i.file.Locate(err)
	}
	return textfile.Locate(err, i.last.position)
}

// Test takes the state that the file led to, and runs a policy file's tests against it.
func (i *Import) Test(s *rbac.State, now time.Time) error {
	// Comparing entries takes long, so it waits until somebody asks for the notes.
	i.notes = sync.OnceValue(func() textfile.Notes {
		defer s.Budget().Long()()
		return textfile.Join(i.readingNotes(), privilegeWarnings(i.before, s, &i.options), i.reviewNotes(s))
	})
	if i.file == nil {
		return nil
	}
	return i.file.Test(s, now)
}

// BrokenBy is that of a policy file. Other kinds have none.
func (i *Import) BrokenBy() map[string][]string {
	if i.file == nil {
		return nil
	}
	return i.file.BrokenBy()
}

// Notes says what was assumed, skipped or could not be done as the file says, warnings first. Call it last.
func (i *Import) Notes() []string { return i.notes().All() }

// Warnings lists the notes that, if overlooked, may leave someone with more access than was meant.
func (i *Import) Warnings() []string { return i.notes().Warnings() }

func (i *Import) readingNotes() textfile.Notes {
	if i.table == nil {
		return textfile.Notes{}
	}
	return textfile.Join(i.table.Notes, i.last.notes)
}

// reviewNotes has what only the resulting state can show.
func (i *Import) reviewNotes(after *rbac.State) textfile.Notes {
	near := nearMatcher{before: i.before, after: after, mayRead: i.options.mayRead, line: func(ref rbac.Ref) int { return i.last.places[ref].line }}
	if i.file == nil {
		return near.run()
	}
	near.line = i.file.Line
	notes := near.run()
	if i.options.mayRead(rbac.KindUser) && i.options.mayRead(rbac.KindPermission) {
		for _, warning := range i.file.Warnings(after) {
			notes.Warnf("%s", warning)
		}
	}
	return notes
}
