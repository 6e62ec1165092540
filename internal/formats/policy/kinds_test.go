package policy_test

import (
	"testing"

	"github.com/grantbook/grantbook/internal/formats/policy"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/testkit/drafttest"
)

func TestAFileCarriesAndPrunesEveryKind(t *testing.T) {
	exempt := map[rbac.Kind]bool{
		rbac.KindTenant:   true, // a file can be applied to any tenant
		rbac.KindAPIToken: true, // its secret cannot be exported
	}
	state := drafttest.EveryKind(t)
	copied := drafttest.Load(t, string(policy.Export(state)))

	nothing, err := policy.Parse(nil, policy.Export(rbac.Load(rbac.Builtins())))
	if err != nil {
		t.Fatal(err)
	}
	pruned, _ := drafttest.Build(t, state, func(t *testing.T, d *rbac.Draft) {
		if err := nothing.Apply(d, true); err != nil {
			t.Fatal(err)
		}
	})

	for _, count := range new(rbac.Diff(state, copied)).Summary() {
		if !exempt[count.Kind] {
			t.Errorf("an export loses entries of the kind %q", count.Kind)
		}
	}
	for _, kind := range rbac.Descriptions() {
		if left := drafttest.OfKind(pruned, kind.Kind); left.Len() > 0 && !exempt[kind.Kind] {
			t.Errorf("pruning leaves entries of the kind %q", kind.Kind)
		}
	}
}

// What is written under a user or a role must go when that line does, though the user or role stays.
func TestAFileThatLeavesOutAnyKindRemovesIt(t *testing.T) {
	state := drafttest.EveryKind(t)
	for _, kind := range rbac.Descriptions() {
		if kind.Keyed || kind.Kind == rbac.KindTenant || kind.Kind == rbac.KindAPIToken {
			continue
		}
		without := state.Replay(rbac.Change{Before: drafttest.OfKind(state, kind.Kind)})
		after, _ := drafttest.Build(t, state, drafttest.File(string(policy.Export(without))))
		if left := drafttest.OfKind(after, kind.Kind); left.Len() > 0 {
			t.Errorf("a file cannot take away entries of the kind %q", kind.Kind)
		}
	}
}
