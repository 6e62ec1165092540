package store

import (
	"slices"
	"testing"

	"github.com/grantbook/grantbook/internal/rbac"
)

// The order matters too: rbac lists a kind after those that it names, as the foreign keys need.
func TestEveryKindHasATable(t *testing.T) {
	kinds := convert(rbac.Descriptions(), func(d rbac.Description) rbac.Kind { return d.Kind })
	stored := append([]rbac.Kind{rbac.KindTenant}, convert(entryTables, func(t *table) rbac.Kind { return t.kind })...)
	if !slices.Equal(stored, kinds) {
		t.Errorf("entryTables stores %v,\nand rbac describes %v", stored, kinds)
	}
}

func TestAFullBatchFitsInOneStatement(t *testing.T) {
	const mostArguments = 32_766 // in SQLite
	for _, table := range entryTables {
		if arguments := batchRows * (2 + len(table.columns)); arguments > mostArguments {
			t.Errorf("a batch for %s has %d arguments", table.name, arguments)
		}
	}
}
