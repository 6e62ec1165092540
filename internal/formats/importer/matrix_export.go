package importer

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/formats/textfile"
	"github.com/grantbook/grantbook/internal/rbac"
)

// ExportMatrix writes a permission in each row and a role in each column, as CSV or XLSX. A cell
// shows what the role holds with its includes. Importing the file again changes nothing.
func ExportMatrix(s *rbac.State, format string) (*textfile.Output, error) {
	if err := checkKeys(s); err != nil {
		return nil, err
	}
	header := []string{"permission", "name", "description", "module", "level", "dangerous"}
	described, roles := len(header), slices.Collect(s.Roles())
	for _, role := range roles {
		if needsRolePrefix(role.Key) {
			header = append(header, rolePrefix+role.Key)
		} else {
			header = append(header, role.Key)
		}
	}
	permissions := byModule(s)
	rowOf := make(map[string]int, len(permissions))
	for i, p := range permissions {
		rowOf[p.Key] = i
	}
	// Listing each role's permissions costs far less than asking about every cell of a large grid.
	type mark struct {
		column int
		text   string
	}
	marked := make([][]mark, len(permissions))
	for i, role := range roles {
		for extent, text := range map[rbac.Extent]string{rbac.All: "x", rbac.Own: "own"} {
			for _, key := range s.RoleKeys(role.Key, extent) {
				s.Budget().Spend(stepsPerCell)
				marked[rowOf[key]] = append(marked[rowOf[key]], mark{described + i, text})
			}
		}
	}
	return sheet.Write(s.Budget(), format, "Permissions", func(yield func([]string) bool) {
		row := make([]string, len(header))
		more := yield(header)
		for i := 0; more && i < len(permissions); i++ {
			p := permissions[i]
			clear(row)
			copy(row, []string{p.Key, p.Name, p.Description, p.Module, strconv.Itoa(p.Level)})
			if p.Dangerous {
				row[described-1] = "x"
			}
			for _, m := range marked[i] {
				row[m.column] = m.text
			}
			more = yield(row)
		}
	})
}

// checkKeys refuses a key that would come back from a sheet as another one.
func checkKeys(s *rbac.State) error {
	var keys []string
	for role := range s.Roles() {
		keys = append(keys, role.Key)
	}
	for p := range s.Permissions() {
		keys = append(keys, p.Key, p.Module)
	}
	if i := slices.IndexFunc(keys, func(key string) bool {
		s.Budget().Spend(stepsPerCell + len(key))
		return sheet.AfterRoundTrip(key) != key
	}); i >= 0 {
		return apperr.Errorf(apperr.Invalid, "The key %s has an invisible character that a sheet would lose. Export the policy file instead.", apperr.Quote(keys[i]))
	}
	return nil
}

// byModule lists the catalog in the order of its modules, after the permissions that have none.
func byModule(s *rbac.State) []*rbac.Permission {
	rank := map[string]int{}
	for i, module := range slices.SortedFunc(s.Modules(), rbac.CompareModules) {
		rank[module.Key] = i + 1
	}
	return slices.SortedStableFunc(s.Permissions(), func(a, b *rbac.Permission) int { return cmp.Compare(rank[a.Module], rank[b.Module]) })
}
