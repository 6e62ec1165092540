//go:build !race

package importer

const allocationFactor = 1
