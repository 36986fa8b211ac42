version: "2"
run:
  build-tags: [chaos]
linters:
  default: standard
  enable: [bodyclose, errorlint, gocritic, lll, misspell, nolintlint, revive, unconvert]
  settings:
    gocritic:
      enabled-checks: [ruleguard]
      settings:
        ruleguard:
          rules: ${base-path}/tools/lintrules/rules.go
          failOn: all
    lll:
      line-length: 120
  exclusions:
    presets: [std-error-handling]
    rules:
      # A struct tag cannot be broken over lines, and these ones hold the manual's text.
      - linters: [lll]
        source: '`(json|toml|query|header|path|doc):".*"`'
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
