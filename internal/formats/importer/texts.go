package importer

import (
	"iter"
	"strings"

	"github.com/grantbook/grantbook/internal/rbac"
)

// Texts yields what the file says: a policy file's values, or each cell and each item of a list in one.
func (i *Import) Texts() iter.Seq[string] {
	if i.file != nil {
		return i.file.Texts()
	}
	separates := func(r rune) bool { return strings.ContainsRune("|;,\n", r) }
	return func(yield func(string) bool) {
		for _, row := range i.table.Rows {
			i.options.Budget.Spend(row.Steps())
			for _, cell := range row.Cells {
				if !yield(cell.Text) {
					return
				}
				for item := range strings.FieldsFuncSeq(cell.Text, separates) {
					if !yield(strings.TrimSpace(item)) {
						return
					}
				}
			}
		}
	}
}

// TestedOutside is that of a policy file. Other kinds have no tests.
func (i *Import) TestedOutside() iter.Seq2[rbac.Ref, int] {
	if i.file != nil {
		return i.file.TestedOutside()
	}
	return func(func(rbac.Ref, int) bool) {}
}
