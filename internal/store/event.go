package store

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"

	jsonv2 "github.com/go-json-experiment/json"
	jsonv1 "github.com/go-json-experiment/json/v1"
	"github.com/google/uuid"

	"github.com/grantbook/grantbook/ent/auditsubject"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/work"
)

// Event is one committed change, as the audit log keeps it.
type Event struct {
	Revision, Mark int64
	Time           time.Time
	// Token is the id of the API or backend token that the actor used, and TokenCreator its maker.
	Actor, ActorKind, Token, TokenCreator string
	Action, Target, Reason                string
	Summary                               []rbac.Count
	// Before and After are rbac.Entries, or nil when there are none.
	Before, After json.RawMessage
}

// Change decodes the entries of an event that was listed with them.
func (e *Event) Change(budget *work.Budget) (rbac.Change, error) {
	return decodeChange(budget, e.Before, e.After)
}

// An event is indexed under subjects, each one of these prefixes and a key. They are a stored format.
const (
	byActor      = "actor:"
	byAction     = "action:"
	byUser       = "user:"
	byRole       = "role:"
	byPermission = "permission:"
)

const stepsPerSubject = 10

// encodedChange is what an event keeps of its change.
type encodedChange struct {
	summary       []rbac.Count
	before, after *string
	subjects      []string
}

// Prepare does the part of writing a commit that needs no database, so that it is not done under the lock.
// It is optional. After it, only the event's Time may change.
func (c *Commit) Prepare(budget *work.Budget) (err error) {
	if c.encoded != nil {
		return nil
	}
	var e encodedChange
	if e.before, err = entriesOrNull(budget, &c.Change.Before); err != nil {
		return err
	}
	if e.after, err = entriesOrNull(budget, &c.Change.After); err != nil {
		return err
	}
	budget.Spend(stepsPerSubject * (c.Change.Before.Len() + c.Change.After.Len()))
	e.summary, e.subjects, c.encoded = c.Change.Summary(), subjectsOf(budget, c), &e
	return nil
}

func (w writer) saveEvent(ctx context.Context, head Head, c *Commit) error {
	e := &c.Event
	if err := checkStorable(e.Actor, e.ActorKind, e.Token, e.TokenCreator, e.Action, e.Target, e.Reason); err != nil {
		return err
	}
	counts, err := json.Marshal(c.encoded.summary)
	if err != nil {
		return failure(err)
	}
	err = w.tx.AuditEvent.Create().SetTenantID(uuid.UUID(head.ID)).SetID(head.Revision).
		SetMark(head.Mark).SetVolume(head.Volume).SetChangedAt(head.ChangedAt.UnixMicro()).
		SetActor(e.Actor).SetActorKind(e.ActorKind).SetToken(e.Token).SetTokenCreator(e.TokenCreator).
		SetAction(e.Action).SetTarget(e.Target).SetReason(e.Reason).
		SetSummary(string(counts)).SetNillableEntriesBefore(c.encoded.before).SetNillableEntriesAfter(c.encoded.after).Exec(ctx)
	if err != nil {
		return failure(err)
	}
	return w.saveSubjects(ctx, head, c.encoded.subjects)
}

// saveSubjects does without ent's builders, since an import has a subject for each of its users.
func (w writer) saveSubjects(ctx context.Context, head Head, subjects []string) error {
	tenant := any(head.ID.String())
	for batch := range slices.Chunk(subjects, batchRows) {
		insert := w.insert(auditsubject.Table, auditsubject.FieldTenantID, auditsubject.FieldID, auditsubject.FieldSubject)
		for _, subject := range batch {
			insert.Values(tenant, head.Revision, subject)
		}
		if err := w.run(ctx, insert); err != nil {
			return err
		}
	}
	return nil
}

// entriesOrNull writes what json.Marshal would, which takes four times the text's size and cannot be stopped.
func entriesOrNull(budget *work.Budget, entries *rbac.Entries) (*string, error) {
	if entries.Len() == 0 {
		return nil, nil
	}
	// It is encoded once to learn its size, so that only one copy is ever in memory.
	var size byteCount
	if err := jsonv2.MarshalWrite(meteredWriter{budget, &size}, entries, jsonv1.DefaultOptionsV1()); err != nil {
		return nil, failure(err)
	}
	var text strings.Builder
	text.Grow(int(size))
	err := jsonv2.MarshalWrite(meteredWriter{budget, &text}, entries, jsonv1.DefaultOptionsV1())
	return new(text.String()), failure(err)
}

type byteCount int

func (c *byteCount) Write(p []byte) (int, error) {
	*c += byteCount(len(p))
	return len(p), nil
}

func subjectsOf(budget *work.Budget, c *Commit) []string {
	users, roles, permissions := c.Change.Subjects(budget)
	subjects := make([]string, 0, len(users)+len(roles)+len(permissions)+3)
	add := func(prefix string, keys ...string) {
		for _, key := range keys {
			if key != "" {
				subjects = append(subjects, prefix+key)
			}
		}
	}
	add(byAction, c.Event.Action)
	add(byActor, slices.Compact([]string{c.Event.Actor, c.Event.TokenCreator})...)
	add(byPermission, permissions...)
	add(byRole, roles...)
	add(byUser, users...)
	return subjects
}
