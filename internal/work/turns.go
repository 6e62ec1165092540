package work

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/grantbook/grantbook/internal/apperr"
)

// Nobody has to say beforehand that a request is heavy. It finds out by what it has spent.
const (
	// From its first CheckInterval up to lightWork, a request waits only for its own tenant's, which get as
	// many cores as heavy work does. Otherwise a tenant could fill them all with requests that are nearly heavy.
	// Past lightWork, a request runs only in turns on the cores for heavy work.
	lightWork = Millisecond
	// Past moderateWork it also needs a place, of which there are few, since it may hold much memory.
	moderateWork = 25 * Millisecond

	// turnLength is how long a request keeps a core while another waits.
	turnLength = 5 * time.Millisecond
	// turnTimeout takes the core from a request that has not come back, as when it waits for the database.
	turnTimeout      = 50 * time.Millisecond
	lightTurnTimeout = 2 * time.Millisecond

	// The server is busy while it ends a request that needed no turn this often, for each core for heavy work.
	busyInterval = 400 * time.Microsecond
)

// Options size the queues. Zero is the default.
type Options struct {
	// Cores is how many cores heavy work may use: by default, half.
	Cores int
	// Files is how many large imports, exports and reports run at once. A tenant runs one.
	Files int
	// Queue is how many of one tenant's requests may wait for a place.
	Queue int
}

// The defaults of Options.
const (
	DefaultFiles = 2
	DefaultQueue = 32
)

// Turns is the queues that all requests of one server share.
type Turns struct {
	light, cores, heavy, files, uploads, events *Gate
	// quick counts the requests that have ended without needing a turn.
	quick atomic.Int64
}

// NewTurns makes the queues.
func NewTurns(o Options) *Turns {
	cores, queue := cmp.Or(o.Cores, max(runtime.GOMAXPROCS(0)/2, 1)), cmp.Or(o.Queue, DefaultQueue)
	files := cmp.Or(o.Files, DefaultFiles)
	return &Turns{
		light: NewGate(math.MaxInt32, cores, math.MaxInt32),
		cores: NewGate(cores, cores, math.MaxInt32),
		heavy: NewGate(8*cores, 2*cores, queue),
		files: NewGate(files, 1, queue),
		// A tenant may send its next file while one is worked on.
		uploads: NewGate(4*files, 2, queue),
		events:  NewGate(math.MaxInt32, 1, math.MaxInt32),
	}
}

// Load returns how many requests have a place, and how many wait for one.
func (t *Turns) Load() (running, waiting int) {
	running, waiting = t.heavy.Load()
	files, waitingFiles := t.files.Load()
	_, waitingUploads := t.uploads.Load()
	return running + files, waiting + waitingFiles + waitingUploads
}

// A ticket is what one request holds of the Turns.
type ticket struct {
	turns                            *Turns
	tenant                           string
	core, heavy, file, upload, event place
	// elsewhere counts the other gates that it has entered.
	elsewhere           int
	turnBegan, turnEnds time.Time
	// quickBefore is the count of quick requests when the turn began.
	quickBefore int64
	// timeout gives the core up. It is nil before the first turn.
	timeout *time.Timer
}

// A place is what gives up a place in a gate, or nil.
type place func()

func (p *place) leave() {
	if *p != nil {
		(*p)()
		*p = nil
	}
}

// await returns when a request that has spent so much may go on.
func (t *ticket) await(ctx context.Context, spent int64, long bool) *apperr.Error {
	var err error
	switch {
	case t.turns == nil:
	case spent >= lightWork:
		err = t.awaitHeavy(ctx, spent, long)
	case t.core == nil && t.event == nil:
		err = t.takeCore(ctx, t.turns.light, 0, lightTurnTimeout) // with no length, so that it ends at lightWork
	}
	refusal, _ := errors.AsType[*apperr.Error](err)
	return refusal
}

func (t *ticket) awaitHeavy(ctx context.Context, spent int64, long bool) (err error) {
	switch {
	case spent < moderateWork, t.elsewhere > 0, t.event != nil, t.file != nil, t.heavy != nil && !long:
	case long:
		t.leaveWork()
		t.file, err = t.turns.files.Enter(ctx, t.tenant)
	default:
		t.leaveWork()
		t.heavy, err = t.turns.heavy.Enter(ctx, t.tenant)
	}
	if err == nil && (t.core == nil || !time.Now().Before(t.turnEnds)) {
		err = t.takeCore(ctx, t.turns.cores, turnLength, turnTimeout)
	}
	return err
}

func (t *ticket) takeCore(ctx context.Context, gate *Gate, length, timeout time.Duration) (err error) {
	t.leaveCore()
	if t.core, err = gate.Enter(ctx, t.tenant); err == nil {
		t.turnBegan, t.quickBefore = time.Now(), t.turns.quick.Load()
		t.turnEnds, t.timeout = t.turnBegan.Add(length), time.AfterFunc(timeout, t.core)
	}
	return err
}

// leaveCore ends a turn. On a busy server the core then rests for as long as the turn took, since the
// turn's garbage is collected on the other cores.
func (t *ticket) leaveCore() {
	if t.core == nil {
		return
	}
	took, quick := time.Since(t.turnBegan), t.turns.quick.Load()-t.quickBefore
	if time.Duration(quick)*busyInterval > took*time.Duration(t.turns.cores.capacity) {
		t.timeout.Reset(min(took, turnLength))
		t.core = nil
		return
	}
	t.timeout.Stop()
	t.core.leave()
}

func (t *ticket) leaveWork() {
	t.leaveCore()
	t.heavy.leave()
	t.file.leave()
}

func (t *ticket) leaveAll() {
	t.leaveWork()
	t.upload.leave()
	t.event.leave()
}

func (t *ticket) close() {
	if t.leaveAll(); t.turns != nil && t.timeout == nil {
		t.turns.quick.Add(1)
	}
}
