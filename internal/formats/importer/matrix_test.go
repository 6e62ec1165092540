package importer

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/testkit/policytest"
)

const office = `
modules: [{key: orders, name: Order desk}]
permissions:
  - {key: order.read, name: Read orders, description: See them., module: orders, level: 2, dangerous: true}
  - {key: order.edit, module: orders}
  - {key: order.void, module: orders}
roles:
  - {key: root, admin: true}
  - {key: clerk, name: Desk clerk, permissions: [order.read, order.void]}
  - {key: lead, name: "Lead, senior", includes: [clerk], own: [order.edit]}
  - {key: visitor, guest: true}
scopes: [{key: north, name: North Ltd}]
users: [{id: ana, name: Ana, email: ana@example.com, roles: [{role: clerk, validUntil: "2031-01-01T00:00:00Z"}]}]
`

const grid = `permission,module,Admin,Site Manager
bid.read,bids,x,x
bid.void,bids,,
rate.edit,rates,x,own
`

const gridAsPolicy = `
modules: [{key: bids}, {key: rates}]
permissions: [{key: bid.read, module: bids}, {key: bid.void, module: bids}, {key: rate.edit, module: rates}]
roles:
  - {key: Admin, permissions: [bid.read, rate.edit]}
  - {key: Site-Manager, name: Site Manager, permissions: [bid.read], own: [rate.edit]}
`

func TestEveryWayOfSavingAMatrixGivesTheSameRules(t *testing.T) {
	workbook, err := sheet.Write(nil, sheet.XLSX, "Roles", func(yield func([]string) bool) {
		for line := range strings.Lines(grid) {
			yield(strings.Split(strings.TrimSpace(line), ","))
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range []string{
		grid, string(workbook.Bytes()), "\ufeff" + strings.ReplaceAll(grid, "\n", "\r\n"),
		strings.ReplaceAll(grid, ",", ";"), strings.ReplaceAll(grid, ",", "\t"), strings.ReplaceAll(grid, ",", " , "),
		"Permission\nWho does what; 2030,,,\n\n" + strings.ReplaceAll(grid, "\n", ",,\n,,,\n"),
		strings.Replace(grid, "permission,module", "KEY,Category", 1),
		strings.Replace(grid, "rate.edit", "permission,module,Admin,Site Manager\nrate.edit", 1),
		",Admin,permission,Site Manager,module\n0,x,bid.read,x,bids\n1,,bid.void,,bids\n2,x,rate.edit,own,rates",
		"permission,module,Admin,Site Manager\nBIDS,,,\nbid.read,bids,x,x\nbid.void,bids\n,Rate cards\nrate.edit,rates,x,own",
		"permission,Admin,Site Manager\nbids\nbid.read,x,x\nbid.void\n== rates ==,,\nrate.edit,x,own",
	} {
		wantImport(t, tenant(t, "{}"), Matrix, file, Options{}, gridAsPolicy)
	}
}

func TestANewRoleIsTheSameInEitherUnicodeForm(t *testing.T) {
	wantImport(t, tenant(t, "{}"), Matrix, "permission,level,ge\u0301rant\na,２,x", Options{}, "permissions: [{key: a, level: 2}]\nroles: [{key: gérant, name: gérant, permissions: [a]}]")
}

func TestMarks(t *testing.T) {
	for _, yes := range []string{"x", "X", "✓", "✔", "✔\ufe0f", "✅", "Yes", "y", "TRUE", "1"} {
		for _, no := range []string{"", "-", "No", "n", "false", "0", "⬛", "❌", "✗"} {
			wantImport(t, tenant(t, "permissions: [{key: a}, {key: b}, {key: c}]\nroles: [{key: r, permissions: [b]}]"), Matrix,
				fmt.Sprintf("key,r\na,%s\nb,%s\nc,Own", yes, no), Options{}, "roles: [{key: r, permissions: [a], own: [c]}]")
		}
	}
}

func TestAnImportTouchesOnlyTheCellsThatTheSheetHas(t *testing.T) {
	wantImport(t, tenant(t, office), Matrix, "permission,name,level,DESK CLERK\nRead orders,,,\norder.edit,Edit orders,3.0,x", Options{}, `
permissions: [{key: order.edit, name: Edit orders, level: 3, module: orders}]
roles: [{key: clerk, name: Desk clerk, permissions: [order.edit, order.void]}]`)
	wantImport(t, tenant(t, office), Matrix, "Permission,Key,Module,Dangerous,Description\nSee orders,order.read,order desk.,,All of them.\nOrder Desk\nShip,order.ship,,yes,", Options{}, `
permissions:
  - {key: order.read, name: See orders, description: All of them., module: orders, level: 2}
  - {key: order.ship, name: Ship, module: orders, dangerous: true}`)
}

func TestCellsShowWhatARoleHoldsWithItsIncludes(t *testing.T) {
	before := tenant(t, office)
	wantImport(t, before, Matrix, "permission,lead,clerk,root\norder.read,x,x,x\norder.edit,own,,yes", Options{}, "{}")
	wantImport(t, before, Matrix, "permission,lead,clerk\norder.read,x,", Options{},
		`roles: [{key: clerk, name: Desk clerk, permissions: [order.void]}, {key: lead, name: "Lead, senior", includes: [clerk], permissions: [order.read], own: [order.edit]}]`)
	notes := wantImport(t, before, Matrix, "permission,lead\norder.read,no", Options{}, "{}")
	wantNote(t, notes, `cell B2 says, "lead" still holds "order.read", because it includes "clerk"`)
}

func TestMatrixRefusals(t *testing.T) {
	for _, r := range []refusal{
		{"", 1, 0, "empty"},
		{"right,clerk\na,x", 1, 0, "no header row"},
		{"permission,clerk\n", 1, 0, "nothing below"},
		{"permission,clerk\norder.read,x\n\norder.edit,maybe", 4, 2, `B4 has "maybe"`},
		{"permission,Why\norder.read,checked", 2, 2, "remove its column"},
		{"permission,clerk\norder.read,?", 2, 2, "CSV UTF-8"},
		{"permission,clerk,lead\norder.read,✓,-\norder.edit,,x", 3, 3, "yes or no"},
		{"permission,clerk,lead\norder.read,Y,X\norder.edit,,Y", 2, 3, "yes or no"},
		{"permission,dangerous\norder.read,x\norder.edit,✓", 2, 2, "yes or no"},
		{"permission,root,clerk\norder.read,,x", 2, 2, "admin role holds everything"},
		{"permission,root\norder.read,own", 2, 2, "admin role holds everything"},
		{"permission,clerk,Desk clerk\norder.read,x,x", 1, 3, "both the role"},
		{"permission,New,NEW\norder.read,x,x", 1, 3, "both the role"},
		{"permission,module,category\norder.read,a,b", 1, 3, "both the module"},
		{"permission,clerk\norder.read,x\norder.read,", 3, 1, "also on line 2"},
		{"permission,clerk\n,x", 2, 1, "A2 is empty"},
		{"permission,clerk\norder.*,x", 2, 1, "wildcards"},
		{"permission,clerk\nShip orders,x", 2, 1, "whitespace"},
		{"permission,clerk\ngrantbook.role.read,x", 2, 1, `nearest is "grantbook.roles.read"`},
		{"permission,level\norder.read,4", 2, 2, "1, 2 or 3"},
		{"permission,clerk\norder.read,,x", 2, 3, "no header"},
		{"permission,all*\norder.read,x", 1, 2, "wildcards"},
		{"permission,name\norder.read," + strings.Repeat("n", 501), 2, 1, "shorten"},
	} {
		r.check(t, tenant(t, office), Matrix, Options{})
	}
}

func TestImportingAnExportChangesNothing(t *testing.T) {
	policytest.Check(t, 40, func(t *rapid.T) {
		before := policytest.State(t)
		for _, format := range []string{sheet.CSV, sheet.XLSX} {
			file, err := ExportMatrix(before, format)
			if apperr.CodeOf(err) == apperr.Invalid && strings.Contains(err.Error(), "invisible") {
				t.Skip()
			} else if err != nil {
				t.Fatal(err)
			}
			after, notes, err := try(before, Matrix, string(file.Bytes()), Options{})
			if err != nil || notes != "" {
				t.Fatalf("%s: %v %s", format, err, notes)
			}
			if change := rbac.Diff(before, after); !change.Empty() {
				t.Fatalf("%s: %+v became %+v", format, change.Before, change.After)
			}
		}
	})
}

func TestExportMatrix(t *testing.T) {
	file, err := ExportMatrix(tenant(t, `
permissions: [{key: a, name: =1+1, level: 2, dangerous: true}]
roles: [{key: root, admin: true}, {key: level, own: [a]}, {key: lead, includes: [level]}]`), sheet.CSV)
	const want = "permission,name,description,module,level,dangerous,lead,role: level,root\na,'=1+1,,,2,x,own,own,x\ngrantbook."
	if err != nil || !strings.HasPrefix(string(file.Bytes()), want) {
		t.Errorf("%v, %v", file, err)
	}
	wantImport(t, tenant(t, "{}"), Matrix, strings.TrimSuffix(want, "grantbook."), Options{}, `
permissions: [{key: a, name: =1+1, level: 2, dangerous: true}]
roles: [{key: root, permissions: [a]}, {key: level, own: [a]}, {key: lead, own: [a]}]`)
}

func TestAColumnOfRemarksIsNoRole(t *testing.T) {
	blank := tenant(t, "{}")
	for name, roles := range map[string]int{"matrix-empty-notes.csv": 1, "matrix-extra-column.csv": 3} {
		after, notes, err := try(blank, Matrix, sample(t, name), Options{})
		if err != nil || len(slices.Collect(after.Roles())) != roles {
			t.Fatalf("%s: %v, or not %d roles", name, err, roles)
		}
		wantNote(t, notes, "skipped as remarks")
	}
	const plain = "permissions: [{key: a}]\nroles: [{key: r, permissions: [a]}]"
	for file, warns := range map[string]string{
		"permission,r,Reviewer's comments\na,x,fine\n,,see above": `"fine" (line 2)`,
		"permission,Notes,r\na,own bids only,x":                   `limits nobody: "own bids only"`,
		"permission,r,Notes\na,x,x":                               `write "role: Notes"`,
	} {
		wantImport(t, blank, Matrix, file, Options{}, plain)
		wantWarnings(t, blank, Matrix, file, Options{}, unlessEmpty(warns)...)
	}
	wantImport(t, blank, Matrix, "permission,r,Owner\na,x,Ana", Options{SkipColumns: []string{"owner"}}, plain)
	wantImport(t, tenant(t, "roles: [{key: comments}]"), Matrix, "permission,Credit notes,role: notes,Comments\na,x,x,x", Options{}, `
permissions: [{key: a}]
roles: [{key: Credit-notes, name: Credit notes, permissions: [a]}, {key: notes, permissions: [a]}, {key: comments, permissions: [a]}]`)
	refusal{"permission,r,Active\na,x,no", 1, 3, "might limit a permission"}.check(t, blank, Matrix, Options{})
	refusal{"permission,r\na,x", 1, 1, "cannot be skipped"}.check(t, blank, Matrix, Options{SkipColumns: []string{"permission"}})
	wantWarnings(t, blank, Matrix, "permission,r,Disabled\na,x,x", Options{}, "does not switch a permission off")
}
