package policy

import (
	"strings"
	"testing"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
)

const shop = `
modules: [{key: orders}, {key: old}]
permissions: [{key: read, module: orders}, {key: write, module: orders, implies: [read], level: 2}, {key: fax, module: old}]
roles: [{key: clerk, name: Clerk, permissions: [read, fax]}, {key: boss, includes: [clerk], own: [write]}]
scopes: [{key: north}, {key: pier, parent: north, modulesOff: [old]}]
separations: [{name: apart, permissions: [write, fax]}]
users:
  - {id: ana, name: Ana, roles: [clerk, {role: boss, scope: pier}], denies: [fax]}
  - {id: ben, roles: [boss]}
`

func shopWithToken(t *testing.T) *rbac.State {
	t.Helper()
	return edit(t, apply(t, blank(), shop), func(d *rbac.Draft) {
		d.PutAPIToken(rbac.APIToken{ID: "1", Owner: "ana", Name: "script", Permissions: []string{"read"}})
	})
}

func TestApplySetsNamedEntriesExactlyAndLeavesTheRest(t *testing.T) {
	got := apply(t, apply(t, blank(), shop), `
permissions: [{key: write}]
roles: [{key: clerk, own: [read]}]
users: [{id: ana, grants: [write]}]`)
	wantSame(t, got, apply(t, blank(), `
modules: [{key: orders}, {key: old}]
permissions: [{key: read, module: orders}, {key: write}, {key: fax, module: old}]
roles: [{key: clerk, own: [read]}, {key: boss, includes: [clerk], own: [write]}]
scopes: [{key: north}, {key: pier, parent: north, modulesOff: [old]}]
separations: [{name: apart, permissions: [write, fax]}]
users: [{id: ana, grants: [write]}, {id: ben, roles: [boss]}]`))
}

func TestApplyingAgainChangesNothing(t *testing.T) {
	for _, prune := range []bool{false, true} {
		if _, change, err := tryApply(shopWithToken(t), shop, prune); err != nil || !change.Empty() {
			t.Errorf("prune %v: %+v, %v", prune, change, err)
		}
	}
}

func TestPruneRemovesOnlyFromSectionsThatTheFileHas(t *testing.T) {
	got, _, err := tryApply(shopWithToken(t), `
modules: [{key: orders}]
permissions: [{key: read, module: orders}, {key: write, module: orders}]
roles: [{key: Clerk, permissions: [read, grantbook.roles.read]}, {key: boss, own: [write]}]`, true)
	if err != nil {
		t.Fatal(err)
	}
	if got.APIToken("1") == nil {
		t.Fatal("a surviving user lost their token")
	}
	wantSame(t, edit(t, got, func(d *rbac.Draft) { d.DeleteAPIToken("1") }), apply(t, blank(), `
modules: [{key: orders}]
permissions: [{key: read, module: orders}, {key: write, module: orders}]
roles: [{key: Clerk, permissions: [read, grantbook.roles.read]}, {key: boss, own: [write]}]
scopes: [{key: north}, {key: pier, parent: north}]
users: [{id: ana, name: Ana, roles: [{role: boss, scope: pier}]}, {id: ben, roles: [boss]}]`))
}

func TestPruningEverythingLeavesTheBuiltins(t *testing.T) {
	got, _, err := tryApply(shopWithToken(t), string(Export(blank())), true)
	if err != nil {
		t.Fatal(err)
	}
	wantSame(t, got, blank())
}

func TestPruneRefusesAFileThatUsesWhatItOmits(t *testing.T) {
	for _, text := range []string{
		"permissions: [{key: read}]\nusers: [{id: ana, denies: [fax]}]",
		"permissions: [{key: read}]\nroles: [{key: clerk, own: [fax]}]",
		"roles:\n  - {key: boss, includes: [clerk]}",
		"scopes:\n  - {key: pier, parent: north}",
		"modules: []\npermissions: [{key: read, module: orders}]",
	} {
		_, _, err := tryApply(apply(t, blank(), shop), text, true)
		if faults := faultsOf(t, err); len(faults) != 1 || faults[0].Line != 2 || !strings.Contains(faults[0].Message, "prune would remove it") {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestAFaultInTheTenantPointsAtTheLineThatCausedIt(t *testing.T) {
	_, _, err := tryApply(apply(t, blank(), shop), "roles:\n  - {key: other}\n  - {key: clerk, guest: true}", false)
	if faults := faultsOf(t, err); faults[0].Line != 3 || !strings.Contains(faults[0].Message, `"ana"`) {
		t.Error(err)
	}
}

func TestLocateKeepsOtherErrorsAsTheyAre(t *testing.T) {
	f, err := Parse(nil, []byte(shop))
	if err != nil {
		t.Fatal(err)
	}
	if f.Locate(nil) != nil {
		t.Error("Locate made an error of nil")
	}
	for _, code := range []apperr.Code{apperr.Conflict, apperr.Limit, apperr.Unavailable} {
		if got := f.Locate(apperr.Errorf(code, "no entry")); apperr.CodeOf(got) != code {
			t.Errorf("%s became %s", code, apperr.CodeOf(got))
		}
	}
	refusal := f.Locate(&apperr.Error{Code: apperr.Escalation, Origin: rbac.Origin{Entry: rbac.Ref{Kind: rbac.KindUser, Key: "ben"}}})
	if apperr.CodeOf(refusal) != apperr.Escalation || faultsOf(t, refusal)[0].Line != 9 {
		t.Errorf("refusal = %#v", refusal)
	}
}
