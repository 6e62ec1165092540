// Package gcpacing sets how much garbage may build up between collections.
//
// Go's default collects whenever the heap has doubled, which for a few small tenants is dozens of
// times a second under load. And it counts the stacks of idle subscribers, who make no garbage, so
// that thousands of them take a tenth more memory than they need. For a large heap, which is
// mostly tenants that do not change, doubling wastes hundreds of megabytes.
package gcpacing

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// headroom is the least garbage that is let build up between two collections.
const headroom = 48 << 20

// largeHeadroom, with a quarter of the heap, is the most.
const largeHeadroom = 128 << 20

// Start paces the collector, unless GOGC is set. It affects the whole process, so only main's commands call it.
func Start() {
	if os.Getenv("GOGC") == "" {
		started.Do(pace)
	}
}

var started sync.Once

// pace sets the next collection's goal from what the last one found, and runs again after each.
func pace() {
	samples := []metrics.Sample{
		{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}, {Name: "/gc/scan/stack:bytes"}, {Name: "/gc/scan/globals:bytes"},
	}
	metrics.Read(samples)
	value := func(i int) float64 { return float64(samples[i].Value.Uint64()) }
	live, stacks := value(0), value(1)
	// Stacks are mostly those of idle subscribers, who keep about as much again on the heap. They make no
	// garbage, and so get no room for it.
	garbage := max(headroom, min(live-2*stacks, largeHeadroom+live/4))
	// The runtime takes its percentage of all that it scans, and also of a least heap of 4 MiB.
	debug.SetGCPercent(max(10, int(100*garbage/max(live+value(2)+value(3), 4<<20))))
	runtime.AddCleanup(new([32]byte), func(struct{}) { pace() }, struct{}{})
}
