version: "2"
run:
  timeout: 20m
linters:
  default: standard
  enable: [errorlint, gocritic, misspell, nolintlint, revive, unconvert, unparam]
  settings:
    misspell:
      locale: UK
      # Elsewhere stand GStreamer's own, American, names.
      mode: restricted
    gocritic:
      # These misread the code that cgo generates.
      disabled-checks: [dupSubExpr]
formatters:
  enable: [gofmt]
