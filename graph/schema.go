// Package graph connects schema.graphqls to the service. Its directives ask whether the caller may
// use a field; its resolvers translate, call the service and translate back. It must not know the
// rules, HTTP or the database.
package graph

//go:generate go run ./genpermissions
//go:generate go run ./genexec

import (
	"cmp"
	"context"
	"maps"

	"github.com/99designs/gqlgen/graphql"

	"github.com/grantbook/grantbook/graph/generated"
)

// Config sets the limits that the schema itself enforces.
type Config struct {
	// PageSize is the most that `first` may ask for. Zero is 500.
	PageSize int
}

// Schema is gqlgen's executable schema, with the resolvers that it calls.
type Schema struct {
	graphql.ExecutableSchema
	Resolvers generated.ResolverRoot
}

// NewSchema returns the executable schema. Its resolvers take the session from the context.
func NewSchema(config Config) Schema {
	// The parser declares @defer in every schema. Nothing here is slow enough to want it, and a
	// client that used it over plain POST would take the missing parts for null.
	schema := *generated.NewExecutableSchema(generated.Config{}).Schema()
	schema.Directives = maps.Clone(schema.Directives)
	delete(schema.Directives, "defer")

	resolvers := &resolver{pageSize: cmp.Or(config.PageSize, 500)}
	return Schema{generated.NewExecutableSchema(generated.Config{
		Schema:     &schema,
		Resolvers:  resolvers,
		Directives: generated.DirectiveRoot{HasPermission: hasPermission, SignedIn: signedIn, Operator: operator},
	}), resolvers}
}

// Charge adds one element of a field's list to an operation's cost. An error means that the limit is reached.
type Charge = func(graphql.CollectedField) error

const chargeExtension = "charge"

// Run is Exec within a limit on cost. The field middleware sees a list only when it is whole, so
// those that could outgrow memory call charge as they grow.
func (s Schema) Run(ctx context.Context, charge Charge) graphql.ResponseHandler {
	graphql.GetOperationContext(ctx).Stats.SetExtension(chargeExtension, charge)
	return s.Exec(ctx)
}

// Source returns the text of schema.graphqls.
func Source() string {
	return generated.NewExecutableSchema(generated.Config{}).Schema().Query.Position.Src.Input
}
