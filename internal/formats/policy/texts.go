package policy

import (
	"iter"
)

// Texts yields the values that the file's entries and tests have, without the names of their fields.
func (f *File) Texts() iter.Seq[string] {
	return func(yield func(string) bool) {
		for _, section := range f.sections {
			if !eachValue(section, yield) {
				return
			}
		}
		for i := range f.tests {
			if !eachValue(f.tests[i].node, yield) {
				return
			}
		}
	}
}

// eachValue follows no alias: what one stands for is visited where it is written.
func eachValue(n node, yield func(string) bool) bool {
	if n.kind() == scalarNode {
		return yield(n.text())
	}
	isName := false
	for inner := range n.items() {
		if isName = !isName && n.kind() == mappingNode; !isName && !eachValue(inner, yield) {
			return false
		}
	}
	return true
}
