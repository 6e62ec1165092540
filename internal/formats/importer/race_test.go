//go:build race

package importer

// The race detector drops what is put into a sync.Pool, so patterns allocate their buffers again and again.
const allocationFactor = 16
