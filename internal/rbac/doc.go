// Package rbac is the model and the decision rule. It is pure: no I/O and no clock, so time is always
// an argument. Whether someone may make a change is for package guard to say, and what it does to
// everybody for package review.
//
// To learn the rule, read model.go, view.go and decide.go. The other files build on those:
//
//   - A [State] is one tenant at one revision, and never changes: state.go, account.go, catalog.go.
//   - [State.View] asks it about one user: access.go, explain.go, reach.go.
//   - A [Draft] makes the next State, and validates it: draft.go, delete.go, build.go, validate.go.
//   - A [Change] is the entries that differ between two: change.go, affected.go.
//   - [Compare] finds where their answers differ: compare.go, focus.go, gain.go.
//   - Each kind of entry is described once, for all of these: kind.go, kinds.go.
//   - Reading a state spends from a request's budget, which can stop it: steps.go.
package rbac
