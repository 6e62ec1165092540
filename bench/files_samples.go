package main

import (
	"encoding/base64"
	"fmt"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/grantbook/grantbook/internal/formats/sheet"
)

const sampleScopes = 1000

// An inputFile is a file, and the number of entries of one kind that it must add.
type inputFile struct {
	// kind is the ImportKind, or empty for applyPolicy.
	kind, content string
	entryKind     string
	entries       int
}

func (s inputFile) mutation() (field, inputType string, input map[string]any) {
	if s.kind == "" {
		return "applyPolicy", "ApplyPolicyInput", map[string]any{"policy": s.content}
	}
	return "importFile", "ImportFileInput", map[string]any{"kind": s.kind, "content": base64.StdEncoding.EncodeToString([]byte(s.content))}
}

func sampleID(n int) string { return uuid.NewSHA1(uuid.Nil, []byte(strconv.Itoa(n))).String() }

func sampleScope(n int) string { return fmt.Sprintf("site%04d", n%sampleScopes) }

func sampleLines(header string, n int, line func(i int) string) string {
	var text strings.Builder
	text.WriteString(header)
	for i := range n {
		text.WriteString(line(i) + "\n")
	}
	return text.String()
}

// sampleCatalog has roles of two permissions each, so that 100,000 users fit in one access report.
func sampleCatalog() string {
	return sampleLines("permissions:\n", permissions, func(p int) string { return "  - key: " + permissionKey(p) }) +
		sampleLines("roles:\n", roles, func(r int) string {
			return fmt.Sprintf("  - {key: %s, permissions: [%s, %s]}", roleKey(r), permissionKey(2*r), permissionKey(2*r+1))
		}) +
		sampleLines("scopes:\n", sampleScopes, func(s int) string { return "  - key: " + sampleScope(s) })
}

// yamlSample has users with two assignments each. For 100,000 it is 16 MiB.
func yamlSample(users int) inputFile {
	return inputFile{"", sampleLines(sampleCatalog()+"users:\n", users, func(i int) string {
		return fmt.Sprintf("  - id: %s\n    name: Person %d\n    roles:\n      - role: %s\n        scope: %s\n      - role: %s\n        scope: %s",
			sampleID(i), i, roleKey(i%roles), sampleScope(i), roleKey((i+5)%roles), sampleScope(i/7))
	}), "ASSIGNMENT", 2 * users}
}

func jsonSample(users int) inputFile {
	list := sampleLines("", users, func(i int) string {
		return fmt.Sprintf(`,{"id": %q, "roles": [%q, {"role": %q, "scope": %q}]}`, sampleID(i), roleKey(i%roles), roleKey((i+5)%roles), sampleScope(i))
	})
	return inputFile{"", `{"users": [` + list[1:] + "]}", "ASSIGNMENT", 2 * users}
}

// usersSample makes a list of users in any format, from a header and a pattern for a user's id, name, role and scope.
func usersSample(header, pattern string) func(int) inputFile {
	return func(users int) inputFile {
		return inputFile{"USERS", sampleLines(header, users, func(i int) string {
			return fmt.Sprintf(pattern, sampleID(i), "Person "+strconv.Itoa(i), roleKey(i%roles), sampleScope(i))
		}), "ASSIGNMENT", users}
	}
}

func casbinSample(users int) inputFile {
	return inputFile{"CASBIN", sampleLines("", users, func(i int) string {
		return fmt.Sprintf("p, team%d, data%d, read\ng, %s, team%[1]d", i/20, i/4, sampleID(i))
	}), "ASSIGNMENT", users}
}

// matrixSample has a mark in every cell.
func matrixSample(format string, rows, columns int) inputFile {
	file, err := sheet.Write(nil, format, "Matrix", func(yield func([]string) bool) {
		row := []string{"permission"}
		for column := range columns {
			row = append(row, "team"+strconv.Itoa(column))
		}
		for i := 0; yield(row) && i < rows; i++ {
			for column := range row {
				row[column] = "x"
			}
			row[0] = "data.read" + strconv.Itoa(i)
		}
	})
	if err != nil {
		panic(err) // the format is known, and the sheet is within its limits
	}
	return inputFile{"MATRIX", string(file.Bytes()), "ROLE_PERMISSION", rows * columns}
}
