#!/bin/sh
# Usage: fuzz.sh DURATION
#
# Runs each fuzz target for that long. Go keeps a failing input under the package's testdata: commit it.
set -eu
cd "$(dirname "$0")/.."

grep -r -o --include '*_test.go' --exclude-dir node_modules '^func Fuzz[A-Za-z0-9_]*' . | sort |
	while IFS=: read -r file declaration; do
		target=${declaration#func }
		echo "== $(dirname "$file"): $target"
		go test -C "$(dirname "$file")" -run '^$' -fuzz "^$target\$" -fuzztime "$1" -fuzzminimizetime 2s
	done
