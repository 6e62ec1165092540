// Command genexec runs gqlgen, and has it resolve an object's fields in order, as it does a mutation's.
// By default it starts a goroutine for each. Resolvers read from memory, so that gains nothing, and a
// query with a thousand fields would put a thousand goroutines ahead of other tenants' checks.
// `go generate ./graph` runs it.
package main

import (
	"log"

	"github.com/99designs/gqlgen/api"
	"github.com/99designs/gqlgen/codegen"
	"github.com/99designs/gqlgen/codegen/config"
)

func main() {
	settings, err := config.LoadConfigFromDefaultLocations()
	if err == nil {
		err = api.Generate(settings, api.AddPlugin(inOrder{}))
	}
	if err != nil {
		log.Fatal(err)
	}
}

type inOrder struct{}

func (inOrder) Name() string { return "in-order" }

func (inOrder) GenerateCode(data *codegen.Data) error {
	for _, object := range data.Objects {
		object.DisableConcurrency = true
	}
	return nil
}
