package report

import (
	"bytes"
	"encoding/json"
	"iter"
	"strconv"
	"time"

	"github.com/grantbook/grantbook/internal/rbac"
)

// AuditHeader names the columns of AuditRows.
var AuditHeader = []string{
	"revision", "time", "actor", "token", "token creator", "action", "target", "reason",
	"change", "entry", "key", "item", "scope", "before", "after",
}

// Event is one committed change.
type Event struct {
	Revision                   int64
	Time                       time.Time
	Actor, Token, TokenCreator string
	Action, Target, Reason     string
	Change                     rbac.Change
}

// AuditRows yields a row for each entry that an event changed, so that a large change can be
// filtered like any other. A row is good until the next is asked for.
func AuditRows(e *Event) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		lead := append(make([]string, 0, len(AuditHeader)),
			strconv.FormatInt(e.Revision, 10), e.Time.UTC().Format(time.RFC3339Nano), e.Actor, e.Token, e.TokenCreator, e.Action, e.Target, e.Reason)
		var text bytes.Buffer
		encoder := json.NewEncoder(&text)
		encoder.SetEscapeHTML(false) // people read these cells
		asJSON := func(entry any) string {
			if text.Reset(); entry != nil {
				_ = encoder.Encode(entry) // the entry was read from JSON
			}
			return string(bytes.TrimSpace(text.Bytes()))
		}
		for entry := range e.Change.All() {
			change := "updated"
			if entry.Before == nil {
				change = "added"
			} else if entry.After == nil {
				change = "removed"
			}
			if !yield(append(lead, change, string(entry.Kind), entry.Key, entry.Item, entry.Scope, asJSON(entry.Before), asJSON(entry.After))) {
				return
			}
		}
	}
}
