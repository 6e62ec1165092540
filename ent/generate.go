// Package ent is generated from ent/schema. Only internal/store may import it.
package ent

//go:generate go tool ent generate --feature sql/execquery,sql/modifier,sql/upsert --template ./templates ./schema
