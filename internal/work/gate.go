package work

import (
	"context"
	"slices"
	"sync"

	"github.com/grantbook/grantbook/internal/apperr"
)

// tenantsPerGate bounds all who wait at a gate: as many as fill the lines of this many tenants. Past that, only
// a tenant with nobody waiting may join.
const tenantsPerGate = 8

// Gate lets a number of requests through at once. Each tenant has a line of its own, and the lines
// take turns, so a tenant with many requests delays another's by one.
type Gate struct {
	capacity, perTenant, lineLength int

	mu               sync.Mutex
	running, waiting int
	lines            map[string]*line
	// order has the lines in which someone waits, the next to be served first.
	order []*line
}

type line struct {
	tenant  string
	running int
	waiting []chan struct{}
}

// NewGate makes a gate with so many places, of which one tenant may have perTenant, with lineLength more waiting.
func NewGate(capacity, perTenant, lineLength int) *Gate {
	return &Gate{capacity: capacity, perTenant: perTenant, lineLength: lineLength, lines: map[string]*line{}}
}

// Enter waits for a place, and returns what gives it up, which may be called more than once. The error is
// LIMIT when the line is full, and UNAVAILABLE when ctx ends.
func (g *Gate) Enter(ctx context.Context, tenant string) (leave func(), err error) {
	l, admitted, err := g.join(tenant)
	if err != nil {
		return nil, err
	}
	if admitted != nil {
		select {
		case <-admitted:
		case <-ctx.Done():
			g.leave(l, admitted)
			return nil, apperr.Ended(ctx.Err())
		}
	}
	return sync.OnceFunc(func() { g.leave(l, nil) }), nil
}

// join returns no channel when there is a place at once.
func (g *Gate) join(tenant string) (l *line, admitted chan struct{}, err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if l = g.lines[tenant]; l == nil {
		l = &line{tenant: tenant}
		g.lines[tenant] = l
	}
	switch {
	case g.running < g.capacity && l.running < g.perTenant:
		g.running++
		l.running++
		return l, nil, nil
	case len(l.waiting) == 0:
		g.order = append(g.order, l)
	case len(l.waiting) >= g.lineLength || g.waiting/tenantsPerGate >= g.lineLength:
		return nil, nil, apperr.Limitf(LimitQueue, "Too many heavy requests are waiting for their turn, %d of them from this tenant. Try again in a moment, and send fewer at once. "+
			"The operator can raise the limit with --%s.", len(l.waiting), LimitQueue)
	}
	admitted = make(chan struct{})
	l.waiting = append(l.waiting, admitted)
	g.waiting++
	return l, admitted, nil
}

// leave gives up a place, or a wait for one that may just have ended.
func (g *Gate) leave(l *line, admitted chan struct{}) {
	g.mu.Lock()
	defer g.mu.Unlock()
	i := -1
	if admitted != nil {
		i = slices.Index(l.waiting, admitted)
	}
	if i >= 0 {
		g.dequeue(l, i)
	} else {
		g.running--
		l.running--
		g.admitNext()
	}
	if l.running == 0 && len(l.waiting) == 0 {
		delete(g.lines, l.tenant)
	}
}

func (g *Gate) admitNext() {
	i := slices.IndexFunc(g.order, func(l *line) bool { return l.running < g.perTenant })
	if i < 0 {
		return
	}
	l := g.order[i]
	g.order = append(slices.Delete(g.order, i, i+1), l)
	close(l.waiting[0])
	g.dequeue(l, 0)
	g.running++
	l.running++
}

func (g *Gate) dequeue(l *line, i int) {
	g.waiting--
	copy(l.waiting[1:], l.waiting[:i]) // mostly it is the first who goes, and a line can be thousands long
	if l.waiting = l.waiting[1:]; len(l.waiting) == 0 {
		g.order = slices.DeleteFunc(g.order, func(other *line) bool { return other == l })
	}
}

// Load returns how many have a place, and how many wait for one.
func (g *Gate) Load() (running, waiting int) {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.running, g.waiting
}
