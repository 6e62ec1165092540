package service

import (
	"context"
	"iter"
	"slices"

	"github.com/grantbook/grantbook/internal/apperr"
	"github.com/grantbook/grantbook/internal/formats/report"
	"github.com/grantbook/grantbook/internal/formats/sheet"
	"github.com/grantbook/grantbook/internal/rbac"
	"github.com/grantbook/grantbook/internal/rbac/review"
	"github.com/grantbook/grantbook/internal/store"
	"github.com/grantbook/grantbook/internal/work"
)

// These keep a report within what a spreadsheet opens, and one answer can carry.
const (
	mostReportRows = 500_000
	mostReportText = 256 << 20
)

// AccessReportFilter narrows the access report.
type AccessReportFilter struct {
	User, Permission *string
	Dangerous        bool
}

// ExportAccessReport returns who holds what now, and why, as a CSV or XLSX file in base64.
func (s *Session) ExportAccessReport(ctx context.Context, format string, f AccessReportFilter) (string, error) {
	snap, err := s.Snapshot()
	if err != nil {
		return "", err
	}
	state := snap.State
	users := state.Users("")
	if f.User != nil {
		users, err = slices.Values([]*rbac.User{state.User(*f.User)}), need(&state.Rules, rbac.KindUser, "user", *f.User)
	}
	if f.Permission != nil {
		err = firstOf(err, need(&state.Rules, rbac.KindPermission, "permission", *f.Permission))
	}
	if err != nil {
		return "", err
	}
	holdings := review.Holdings(state, func(p *rbac.Permission) bool { return is(f.Permission, p.Key) && (p.Dangerous || !f.Dangerous) }, s.Now())
	const narrow = "by user, by permission or to what is dangerous"
	return writeReport(ctx, format, "Access", report.AccessHeader, narrow, func(yield func([]string, error) bool) {
		for u := range users {
			for _, h := range holdings(u.ID) {
				row, fits := report.AccessRow(u, &h, mostReportText)
				if !fits {
					yield(nil, tooMuchText(narrow))
					return
				}
				if !yield(row, nil) {
					return
				}
			}
		}
	})
}

// ExportAuditLog returns the events that match, newest first, as a CSV or XLSX file in base64.
func (s *Session) ExportAuditLog(ctx context.Context, format string, f store.EventFilter) (string, error) {
	return writeReport(ctx, format, "Audit log", report.AuditHeader, "to a shorter time", func(yield func([]string, error) bool) {
		for event, err := range s.everyEvent(ctx, f) {
			if err != nil {
				yield(nil, err)
				return
			}
			for row := range report.AuditRows(event) {
				if !yield(row, nil) {
					return
				}
			}
		}
	})
}

func (s *Session) everyEvent(ctx context.Context, f store.EventFilter) iter.Seq2[*report.Event, error] {
	return func(yield func(*report.Event, error) bool) {
		const pageSize = 100
		f.First, f.WithEntries = pageSize, true
		for {
			page, err := s.AuditLog(ctx, f)
			if apperr.CodeOf(err) == apperr.Limit && f.First > 1 {
				f.First /= 2 // a page of large events holds less than a report does
				continue
			}
			if err != nil {
				yield(nil, err)
				return
			}
			for _, e := range page {
				change, err := e.Change(work.From(ctx))
				if !yield(&report.Event{
					Revision: e.Revision, Time: e.Time, Actor: e.Actor, Token: e.Token, TokenCreator: e.TokenCreator,
					Action: e.Action, Target: e.Target, Reason: e.Reason, Change: change,
				}, err) {
					return
				}
				f.Before = e.Revision
			}
			if len(page) < f.First {
				return
			}
			f.First = min(2*f.First, pageSize)
		}
	}
}

// writeReport gives the whole file or an error, never a part. narrow says how to ask for less.
func writeReport(ctx context.Context, format, title string, header []string, narrow string, rows iter.Seq2[[]string, error]) (string, error) {
	defer work.From(ctx).Long()()
	var stopped error
	file, err := sheet.Write(work.From(ctx), format, title, func(yield func([]string) bool) {
		if !yield(header) {
			return
		}
		count, size := 0, 0
		for row, err := range rows {
			for _, cell := range row {
				size += len(cell)
			}
			if size > mostReportText {
				err = tooMuchText(narrow)
			}
			if count++; count > mostReportRows {
				err = apperr.Limitf("report-rows", "A report has at most %d rows, and this would have more. Narrow it %s.", mostReportRows, narrow)
			}
			if stopped = firstOf(err, ctx.Err()); stopped != nil || !yield(row) {
				return
			}
		}
	})
	if err := firstOf(stopped, err); err != nil {
		return "", err
	}
	return file.Base64(), nil
}

func tooMuchText(narrow string) error {
	return apperr.Limitf("report-size", "A report has at most %d MiB of text, and this would have more. Narrow it %s.", mostReportText>>20, narrow)
}
