// Package work bounds what one request may do, and shares the processor between tenants.
//
// Every loop whose length a tenant controls spends steps from the request's [Budget], mostly without
// knowing it: the lookups and lists of an rbac.State spend by themselves. Spend is where a request waits
// for its turn, and where it stops. It stops by a panic, as a parser does, so no loop has an error to pass
// on and no half-made result can be taken for an answer. [Catch] turns that panic into an error.
package work

import (
	"context"
	"iter"
	"math"
	"sync"
	"sync/atomic"

	"github.com/dustin/go-humanize"

	"github.com/grantbook/grantbook/internal/apperr"
)

// A step is about ten nanoseconds of one core.
const (
	Microsecond = 100
	Millisecond = 1000 * Microsecond
)

// The names of the limits, which are also their flags.
const (
	LimitWork  = "max-work"
	LimitQueue = "max-queue"
)

// CheckInterval is how many steps pass between two looks at the limit, the client and the turn.
const CheckInterval = 100 * Microsecond

// Budget is the work that one request may still do. It is also that request's context, where [From]
// finds it. Its goroutines may share it. A nil Budget has no limit and never waits.
type Budget struct {
	context.Context
	spent, earlier atomic.Int64
	// next is the count at which to look again.
	next    atomic.Int64
	stopped atomic.Pointer[apperr.Error]

	mu    sync.Mutex
	limit int64
	// allowed is added to the limit, and uncounted taken from what has been spent.
	allowed, uncounted int64
	// long and urgent count the sections of each sort that are open.
	long, urgent int
	closed       bool
	ticket       ticket
}

// NewBudget starts a request that may take so many steps, or with zero, any number. With nil turns it
// never waits. It must be closed.
func NewBudget(ctx context.Context, turns *Turns, limit int64) *Budget {
	b := &Budget{Context: ctx, limit: limit, ticket: ticket{turns: turns}}
	b.next.Store(CheckInterval)
	return b
}

type budgetKey struct{}

// Value lets From find the budget.
func (b *Budget) Value(key any) any {
	if key == (budgetKey{}) {
		return b
	}
	return b.Context.Value(key)
}

// From returns the budget of the request that a context belongs to, or nil.
func From(ctx context.Context) *Budget {
	b, _ := ctx.Value(budgetKey{}).(*Budget)
	return b
}

// SetTenant says whose turns the request takes from now on.
func (b *Budget) SetTenant(slug string) {
	if b != nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.ticket.tenant = slug
	}
}

// Spend accounts for work that is about to be done. It may wait for a turn, so hold no lock that another
// request needs. It does not return once the limit is passed, the client has left or the queue is full.
func (b *Budget) Spend(steps int) {
	if b != nil && b.spent.Add(int64(steps)) >= b.next.Load() {
		b.check()
	}
}

// Each returns a list that spends so many steps for each item.
func Each[E any](b *Budget, steps int, items iter.Seq[E]) iter.Seq[E] {
	if b == nil {
		return items
	}
	return func(yield func(E) bool) {
		items(func(item E) bool {
			b.Spend(steps)
			return yield(item)
		})
	}
}

func (b *Budget) check() {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed {
		return
	}
	err := b.stopped.Load()
	if err == nil {
		err = b.reasonToStop()
	}
	if err != nil {
		b.stop(err)
	}
	b.next.Store(b.spent.Load() + CheckInterval)
}

// reasonToStop returns nil once it is the request's turn to go on.
func (b *Budget) reasonToStop() *apperr.Error {
	spent := b.spent.Load()
	switch {
	case b.Err() != nil:
		return apperr.Ended(b.Err())
	case b.limit > 0 && b.long == 0 && spent-b.uncounted > b.limit+b.allowed:
		return apperr.Limitf(LimitWork, "The request takes too much work: the limit is %s steps. Ask for less at once. The operator can raise the limit with --%s.",
			humanize.Comma(b.limit), LimitWork)
	case b.urgent > 0:
		return nil
	default:
		return b.ticket.await(b, spent, b.long > 0)
	}
}

// stop ends this Spend and every later one. It needs the lock.
func (b *Budget) stop(err *apperr.Error) {
	b.stopped.Store(err)
	b.next.Store(0)
	panic(stop{err})
}

// A stop is what Spend panics with.
type stop struct{ err *apperr.Error }

// Catch turns a stop into an error. It must be deferred. Any other panic goes on.
func Catch(err *error) {
	if value := recover(); value != nil {
		if *err = Reason(value); *err == nil {
			panic(value)
		}
	}
}

// Reason returns the error of a recovered value that is a stop, and otherwise nil.
func Reason(recovered any) error {
	if s, ok := recovered.(stop); ok {
		return new(*s.err)
	}
	return nil
}

// Stopped returns why the request was stopped, or nil. Whatever it worked out after that may be incomplete.
func (b *Budget) Stopped() *apperr.Error {
	if b == nil || b.stopped.Load() == nil {
		return nil
	}
	return new(*b.stopped.Load())
}

// Spent returns the steps that have counted against the limit, outside any section that is Long.
func (b *Budget) Spent() int64 {
	if b == nil {
		return 0
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.long > 0 {
		return 0
	}
	return b.spent.Load() - b.uncounted
}

// Total returns every step that has been spent, also before a Reset.
func (b *Budget) Total() int64 {
	if b == nil {
		return 0
	}
	return b.earlier.Load() + b.spent.Load()
}

// Allow makes room for one piece of work that cannot be asked for in parts, such as deleting a role with
// all its assignments. Only the largest such piece counts, so a request gains nothing by repeating one.
func (b *Budget) Allow(steps int) {
	if b != nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.allowed = max(b.allowed, int64(steps))
	}
}

// Refund takes back steps whose work has to be done again through no fault of the request's.
func (b *Budget) Refund(steps int64) {
	if b != nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.uncounted += steps
	}
}

// Long begins an import, export or report, which may take as long as its size needs. It still takes turns,
// in the queue for files, and still stops when the client leaves. Use it as: defer budget.Long()().
func (b *Budget) Long() (end func()) {
	if b == nil {
		return func() {}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	began, outermost := b.spent.Load(), b.long == 0
	b.long++
	return func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		if b.long--; outermost {
			b.uncounted += b.spent.Load() - began
		}
	}
}

// Urgent begins work that others are waiting for, as under a database lock. It waits for no turn.
func (b *Budget) Urgent() (end func()) {
	if b == nil {
		return func() {}
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.urgent++
	b.ticket.leaveCore()
	return func() {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.urgent--
	}
}

// Yield gives up the request's turn before it waits for another request, which may need one. It keeps
// a place in the queue for files, which bounds the memory that it still holds.
func (b *Budget) Yield() {
	if b != nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.ticket.leaveCore()
		b.ticket.heavy.leave()
	}
}

// Enter waits at another gate. Until it leaves, the request needs no other place, since those who have
// one may be waiting at this gate.
func (b *Budget) Enter(ctx context.Context, gate *Gate, tenant string) (leave func(), err error) {
	b.Yield()
	leaveGate, err := gate.Enter(ctx, tenant)
	if err != nil || b == nil {
		return leaveGate, err
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.ticket.elsewhere++
	return func() {
		leaveGate()
		b.mu.Lock()
		defer b.mu.Unlock()
		b.ticket.elsewhere--
	}, nil
}

// AwaitUpload waits until there is room in memory for a large body.
func (b *Budget) AwaitUpload() error {
	return b.await(func(t *ticket) (*place, *Gate) { return &t.upload, t.turns.uploads })
}

// AwaitEvent waits until no other event of the tenant's subscriptions is being worked out. One change can
// wake thousands, which are light one by one and heavy together.
func (b *Budget) AwaitEvent() error {
	return b.await(func(t *ticket) (*place, *Gate) { return &t.event, t.turns.events })
}

func (b *Budget) await(choose func(*ticket) (*place, *Gate)) (err error) {
	if b == nil || b.ticket.turns == nil {
		return nil
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if held, gate := choose(&b.ticket); *held == nil {
		b.ticket.leaveWork()
		*held, err = gate.Enter(b, b.ticket.tenant)
	}
	return err
}

// Reset starts the budget afresh, as for the next event of a subscription.
func (b *Budget) Reset() {
	if b != nil {
		b.mu.Lock()
		defer b.mu.Unlock()
		b.ticket.leaveAll()
		b.allowed, b.uncounted = 0, 0
		b.stopped.Store(nil)
		b.earlier.Add(b.spent.Swap(0))
		b.next.Store(CheckInterval)
	}
}

// Close gives up the request's places. Spend then does nothing.
func (b *Budget) Close() {
	if b == nil {
		return
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.closed {
		return
	}
	b.closed = true
	b.ticket.close()
	b.next.Store(math.MaxInt64)
}
