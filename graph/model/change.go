package model

import (
	"encoding/json"

	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/words"
	"github.com/grantbook/grantbook/internal/service"
)

// Change is what a mutation changed, or on a dry run would change, as far as the caller may see it.
type Change struct {
	result  *service.Result
	visible *service.Visibility
}

// Revision is the tenant's revision now.
func (c *Change) Revision() int64 { return c.result.After.Revision }

// Changed reports whether anything differs.
func (c *Change) Changed() bool { return !c.result.Change.Empty() }

// Summary counts the changed entries.
func (c *Change) Summary() []*ChangeCount {
	counts, _ := c.visible.Summary(c.result)
	return changeCounts(counts)
}

// ChangeCount is how many entries of one kind changed.
type ChangeCount struct{ rbac.Count }

func changeCounts(counts []rbac.Count) []*ChangeCount {
	return Each(counts, func(count rbac.Count) *ChangeCount { return &ChangeCount{count} })
}

// Words says what the kind's entries and their fields are called.
func (c *ChangeCount) Words() *words.Kind { return words.For(c.Kind) }

// Text puts the count into words.
func (c *ChangeCount) Text() string { return c.Words().Count(c.Count) }

// Partial reports whether entries change that the caller may not see.
func (c *Change) Partial() bool {
	_, partial := c.visible.Summary(c.result)
	return partial
}

// Before is the changed entries as they were.
func (c *Change) Before() (json.RawMessage, error) {
	return entriesJSON(c.visible.Entries(c.result, &c.result.Change.Before))
}

// After is the changed entries as they are.
func (c *Change) After() (json.RawMessage, error) {
	return entriesJSON(c.visible.Entries(c.result, &c.result.Change.After))
}

func entriesJSON(entries rbac.Entries) (json.RawMessage, error) {
	if entries.Len() == 0 {
		return nil, nil
	}
	return json.Marshal(entries)
}

// Impact says who gains and loses what.
func (c *Change) Impact() *Impact { return &Impact{c.visible.Impact(c.result)} }

// Impact is the users who gain or lose a permission.
type Impact struct{ service.Impact }

// UserImpact is what one user gains and loses.
type UserImpact struct {
	User, UserName string
	Gained, Lost   []string
	Partial        bool
}

// UserImpacts is a list of affected users, by id.
var UserImpacts = List[service.UserImpact, *UserImpact]{
	Key: func(i service.UserImpact) string { return i.User.ID },
	Node: func(i service.UserImpact) *UserImpact {
		gained, lost, partial := i.Visible()
		return &UserImpact{i.User.ID, i.User.Name, gained, lost, partial}
	},
}
