package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	jsonv2 "github.com/go-json-experiment/json"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// Stored data is decoded strictly. What this release would skip might be what takes access away.

func notUnderstood(cause error) error {
	return &apperr.Error{Code: apperr.Unavailable, Cause: cause,
		Message: "The tenant has data that this release of Grantbook does not understand. Try again, or ask the operator to finish the upgrade."}
}

// damaged does not wrap its cause, or an EOF would pass for an outage.
func damaged(cause error) error { return errors.New("stored JSON is damaged: " + cause.Error()) }

// decodeJSON is json.Unmarshal, but refuses an unknown field.
func decodeJSON(content []byte, into any) error {
	decoder := json.NewDecoder(bytes.NewReader(content))
	decoder.DisallowUnknownFields()
	switch err := decoder.Decode(into); {
	case err == nil && len(bytes.TrimSpace(content[decoder.InputOffset():])) == 0:
		return nil
	case err == nil:
		return errors.New("stored JSON is followed by more")
	case strings.HasPrefix(err.Error(), "json: unknown field"): // it has no type of its own
		return notUnderstood(err)
	default:
		return damaged(err)
	}
}

// decodeEntries decodes a template, a checkpoint or one side of an event. Any of them can hold a whole
// tenant, so it decodes as it reads, and spends as it goes.
func decodeEntries(budget *work.Budget, content io.Reader, entries *rbac.Entries) error {
	switch err := jsonv2.UnmarshalRead(meteredReader{budget, content}, entries, jsonv2.RejectUnknownMembers(true)); {
	case err == nil:
		return checkEnums(entries)
	case errors.Is(err, jsonv2.ErrUnknownName):
		return notUnderstood(err)
	default:
		return damaged(err)
	}
}

// decodeChange decodes an event's two sides. One with no entries is NULL.
func decodeChange(budget *work.Budget, before, after []byte) (c rbac.Change, err error) {
	if len(before) > 0 {
		err = decodeEntries(budget, bytes.NewReader(before), &c.Before)
	}
	if len(after) > 0 && err == nil {
		err = decodeEntries(budget, bytes.NewReader(after), &c.After)
	}
	return c, failure(err)
}

func decodeSummary(content []byte) (summary []rbac.Count, err error) {
	if err := decodeJSON(content, &summary); err != nil {
		return nil, err
	}
	for _, count := range summary {
		if count.Kind != rbac.KindTenant && !slices.ContainsFunc(entryTables, func(t *table) bool { return t.kind == count.Kind }) {
			return nil, notUnderstood(fmt.Errorf("an event changed entries of the unknown kind %q", count.Kind))
		}
	}
	return summary, nil
}

// checkEnums refuses a value that is none of its type's constants.
func checkEnums(e *rbac.Entries) error {
	err := errors.Join(
		checkEnum(e.Permissions, func(p *rbac.Permission) rbac.AppliesTo { return p.AppliesTo }, rbac.AppliesToCompany, rbac.AppliesToProject, rbac.AppliesToModule),
		checkEnum(e.Users, func(u *rbac.User) rbac.UserKind { return u.Kind }, rbac.Member, rbac.Guest, rbac.Service),
		checkEnum(e.Overrides, func(o *rbac.Override) rbac.Effect { return o.Effect }, rbac.Grant, rbac.Deny),
	)
	if err != nil {
		return notUnderstood(err)
	}
	return nil
}

func checkEnum[E any, V ~string](entries []E, field func(*E) V, known ...V) error {
	for i := range entries {
		if value := field(&entries[i]); !slices.Contains(known, value) {
			return fmt.Errorf("unknown %T %q", value, value)
		}
	}
	return nil
}
