version: "2"

linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nolintlint
    - revive
    - unconvert

  settings:
    # Imports point one way: cli → app → httpapi → graph → service → tenantcache → store → ent.
    # Tests are exempt, since they drive a package through the layers above it.
    depguard:
      rules:
        rbac-is-pure:
          list-mode: strict
          files: ["**/internal/rbac/**", "**/internal/apperr/**", "**/internal/fold/**", "**/internal/tree/**", "!$test"]
          allow:
            - $gostd
            - golang.org/x/text
            - github.com/dustin/go-humanize
            - github.com/grantbook/grantbook/internal/apperr
            - github.com/grantbook/grantbook/internal/fold
            - github.com/grantbook/grantbook/internal/rbac
            - github.com/grantbook/grantbook/internal/tree
            - github.com/grantbook/grantbook/internal/work
          deny:
            - { pkg: context, desc: the decision does no I/O }
            - { pkg: database/sql, desc: the decision does no I/O }
            - { pkg: net, desc: the decision does no I/O }
            - { pkg: os, desc: the decision does no I/O }
        ent-stays-in-store:
          list-mode: lax
          files: [$all, "!**/internal/store/**", "!**/ent/**"]
          deny:
            - { pkg: entgo.io/ent, desc: only internal/store uses ent }
            - { pkg: github.com/grantbook/grantbook/ent, desc: only internal/store uses ent }
        test-libraries-stay-out-of-the-binary:
          list-mode: lax
          files: [$all, "!$test", "!${config-path}/bench/**", "!${config-path}/e2e/**", "!**/internal/testkit/**"]
          deny:
            - { pkg: github.com/grantbook/grantbook/internal/testkit, desc: &for-tests only tests and benchmarks use it }
            - { pkg: github.com/grantbook/grantbook/e2e, desc: *for-tests }
            - { pkg: github.com/anishathalye/porcupine, desc: *for-tests }
            - { pkg: github.com/casbin, desc: *for-tests }
            - { pkg: github.com/creack/pty, desc: *for-tests }
            - { pkg: github.com/Khan/genqlient, desc: *for-tests }
            - { pkg: github.com/rs/zerolog, desc: *for-tests }
            - { pkg: github.com/Shopify/toxiproxy, desc: *for-tests }
            - { pkg: pgregory.net/rapid, desc: *for-tests }
        pure-over-rbac:
          list-mode: lax
          files:
            - "**/internal/auth/**"
            - "**/internal/cli/client/**"
            - "**/internal/cli/codegen/**"
            - "**/internal/formats/**"
            - "**/ent/**"
            - "!$test"
          deny:
            - &store { pkg: github.com/grantbook/grantbook/internal/store, desc: the store is reached through the service }
            - &tenantcache { pkg: github.com/grantbook/grantbook/internal/tenantcache, desc: imports point one way }
            - &service { pkg: github.com/grantbook/grantbook/internal/service, desc: imports point one way }
            - &graph { pkg: github.com/grantbook/grantbook/graph, desc: imports point one way }
            - &httpapi { pkg: github.com/grantbook/grantbook/internal/httpapi$, desc: imports point one way }
            - &app { pkg: github.com/grantbook/grantbook/internal/app$, desc: imports point one way }
            - &cli { pkg: github.com/grantbook/grantbook/internal/cli$, desc: imports point one way }
        store:
          list-mode: lax
          files: ["**/internal/store/**", "!$test"]
          deny: [*tenantcache, *service, *graph, *httpapi, *app, *cli]
        tenantcache:
          list-mode: lax
          files: ["**/internal/tenantcache/**", "!$test"]
          deny: [*service, *graph, *httpapi, *app, *cli]
        service:
          list-mode: lax
          files: ["**/internal/service/**", "!$test"]
          deny: [*graph, *httpapi, *app, *cli]
        graph:
          list-mode: lax
          files: ["${config-path}/graph/**", "**/internal/httpapi/authzen/**", "!$test"]
          deny: [*store, *httpapi, *app, *cli]
        httpapi:
          list-mode: lax
          files: ["**/internal/httpapi/**", "!$test"]
          deny: [*store, *app, *cli]
        app:
          list-mode: lax
          files: ["**/internal/app/**", "!$test"]
          deny: [*cli]
    nolintlint:
      require-explanation: true
      require-specific: true

  exclusions:
    generated: lax
    presets: [std-error-handling]
    paths: [node_modules]

formatters:
  enable: [gofmt]
  exclusions:
    paths: [node_modules]

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

run:
  relative-path-mode: cfg
