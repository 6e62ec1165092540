package store

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/work"
)

const maxPageBytes = 64 << 20

// EventFilter says which events to list. An empty field matches all.
type EventFilter struct {
	// From is included, and Until is not.
	From, Until *time.Time
	// Actor also matches the creator of the token that was used.
	Actor, Action, User, Role, Permission string
	// Before is the revision that the page starts below, or zero for the newest.
	Before int64
	First  int
	// WithEntries asks for Before and After, which can be large.
	WithEntries bool
}

// Events lists a page of a tenant's audit log, newest first. A page costs the same wherever it is.
// With several of actor, action, user, role and permission, it reads the events of the rarest.
func (s *Store) Events(ctx context.Context, id TenantID, filter EventFilter) (events []Event, err error) {
	if err := checkStorable(filter.Actor, filter.Action, filter.User, filter.Role, filter.Permission); err != nil {
		return nil, err
	}
	err = s.Read(ctx, func(r *Reader) error {
		if err := r.forceIndexScans(ctx); err != nil {
			return err
		}
		span, err := r.spanOf(ctx, id, &filter)
		if err != nil {
			return err
		}
		revisions, err := r.matching(ctx, id, span, filter.subjects(), max(filter.First, 0))
		if err != nil || len(revisions) == 0 {
			return err
		}
		events, err = r.events(ctx, id, revisions, filter.WithEntries)
		return err
	})
	if err == nil {
		err = checkUnderstood(work.From(ctx), events) // which may wait for turns, and so holds no connection
	}
	if err != nil {
		return nil, err
	}
	return events, nil
}

// checkUnderstood decodes the events' entries, which are passed on as they are, but only if they are understood.
func checkUnderstood(budget *work.Budget, events []Event) error {
	for i := range events {
		budget.Allow(stepsPerJSONByte * (len(events[i].Before) + len(events[i].After))) // one event always passes
		if _, err := events[i].Change(budget); err != nil {
			return err
		}
	}
	return nil
}

// forceIndexScans keeps PostgreSQL from sorting a whole history for want of statistics on a tenant.
// Every ordered read of the history has an index in its order.
func (r *Reader) forceIndexScans(ctx context.Context) error {
	if !r.store.postgres() {
		return nil
	}
	_, err := r.tx.ExecContext(ctx, "SET LOCAL enable_sort = off; SET LOCAL enable_seqscan = off; SET LOCAL jit = off")
	return failure(err)
}

func (f *EventFilter) subjects() (subjects []string) {
	for _, s := range [][2]string{{byUser, f.User}, {byPermission, f.Permission}, {byRole, f.Role}, {byActor, f.Actor}, {byAction, f.Action}} {
		if s[1] != "" {
			subjects = append(subjects, s[0]+s[1])
		}
	}
	return subjects
}

// A span is the revisions above after, up to and including last.
type span struct{ after, last int64 }

// spanOf turns the filter's times into revisions, which it can because times rise with them.
func (r *Reader) spanOf(ctx context.Context, id TenantID, filter *EventFilter) (span, error) {
	s := span{last: math.MaxInt64}
	if filter.Before > 0 {
		s.last = filter.Before - 1
	}
	if filter.From != nil {
		p, err := r.PointAt(ctx, id, filter.From.Add(-time.Nanosecond))
		if err != nil {
			return s, err
		}
		s.after = p.Revision
	}
	if filter.Until != nil {
		p, err := r.PointAt(ctx, id, filter.Until.Add(-time.Nanosecond))
		if err != nil {
			return s, err
		}
		s.last = min(s.last, p.Revision)
	}
	return s, nil
}

// A page is read in SQL, since ent's queries take longer: see BenchmarkEntAuditPage.
const (
	inSpan      = " WHERE tenant_id = $1 AND revision > $2 AND revision <= $3"
	withSubject = "SELECT revision FROM audit_subjects s" + inSpan + " AND subject = $4"
)

// matching returns the newest revisions in a span that have all the subjects.
func (r *Reader) matching(ctx context.Context, id TenantID, s span, subjects []string, first int) (revisions []int64, err error) {
	if err := r.putRarestFirst(ctx, id, s, subjects); err != nil {
		return nil, err
	}
	query, args := "SELECT revision FROM audit_events"+inSpan, []any{id, s.after, s.last}
	for i, subject := range subjects {
		if args = append(args, subject); i == 0 {
			query = withSubject
		} else {
			// Unlike EXISTS, this leaves the planner no other order to choose.
			query += fmt.Sprintf(" AND (SELECT 1 FROM audit_subjects o WHERE o.tenant_id = $1 AND o.subject = $%d AND o.revision = s.revision) = 1", len(args))
		}
	}
	err = r.each(ctx, fmt.Sprintf("%s ORDER BY revision DESC LIMIT %d", query, first), args, func(rows *sql.Rows) error {
		revisions = append(revisions, 0)
		return rows.Scan(&revisions[len(revisions)-1])
	})
	return revisions, err
}

// putRarestFirst finds the subject whose next thousand events reach furthest back.
func (r *Reader) putRarestFirst(ctx context.Context, id TenantID, s span, subjects []string) error {
	furthest := int64(math.MaxInt64)
	for i := 0; i < len(subjects) && len(subjects) > 1 && furthest > 0; i++ {
		var reach int64
		if _, err := r.one(ctx, withSubject+" ORDER BY revision DESC LIMIT 1 OFFSET 1000", []any{id, s.after, s.last, subjects[i]}, &reach); err != nil {
			return err
		}
		if reach < furthest {
			furthest, subjects[0], subjects[i] = reach, subjects[i], subjects[0]
		}
	}
	return nil
}

// atRevisions is the end of a query for some of a tenant's events, in no order.
func (r *Reader) atRevisions(revisions []int64) string {
	list := strings.Join(convert(revisions, func(revision int64) string { return strconv.FormatInt(revision, 10) }), ",")
	if !r.store.postgres() {
		return " FROM audit_events WHERE tenant_id = $1 AND revision IN (" + list + ")"
	}
	// Given IN, PostgreSQL reads the whole log of a tenant that its statistics have not seen.
	return " FROM unnest('{" + list + "}'::bigint[]) wanted, LATERAL (SELECT * FROM audit_events WHERE tenant_id = $1 AND revision = wanted LIMIT 1) e"
}

func (r *Reader) events(ctx context.Context, id TenantID, revisions []int64, withEntries bool) ([]Event, error) {
	entries := "NULL, NULL"
	if withEntries {
		entries = "entries_before, entries_after"
		if err := r.checkPageSize(ctx, id, revisions); err != nil {
			return nil, err
		}
	}
	var events []Event
	query := "SELECT revision, mark, changed_at, actor, actor_kind, token, token_creator, action, target, reason, summary, " + entries
	err := r.each(ctx, query+r.atRevisions(revisions), []any{id}, func(rows *sql.Rows) error {
		var e Event
		var micros int64
		var summary, before, after []byte
		if err := rows.Scan(&e.Revision, &e.Mark, &micros, &e.Actor, &e.ActorKind, &e.Token, &e.TokenCreator,
			&e.Action, &e.Target, &e.Reason, &summary, &before, &after); err != nil {
			return err
		}
		e.Time, e.Before, e.After = instant(micros), before, after
		var err error
		e.Summary, err = decodeSummary(summary)
		events = append(events, e)
		return err
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(events, func(a, b Event) int { return cmp.Compare(b.Revision, a.Revision) })
	return events, nil
}

// checkPageSize refuses a page of imports that would not fit in memory. A page of one event, with
// the next to tell whether there is more, always passes.
func (r *Reader) checkPageSize(ctx context.Context, id TenantID, revisions []int64) error {
	if len(revisions) <= 2 {
		return nil
	}
	// Neither database reads a text to tell its length in bytes.
	const size = "SELECT sum(coalesce(octet_length(entries_before), 0) + coalesce(octet_length(entries_after), 0))"
	var bytes int64
	if _, err := r.one(ctx, size+r.atRevisions(revisions), []any{id}, &bytes); err != nil || bytes <= maxPageBytes {
		return err
	}
	return apperr.Limitf("audit-page-size",
		"These events hold %d MiB of entries, and a page of several may hold %d. Ask for fewer, or leave out before and after.", bytes>>20, maxPageBytes>>20)
}
