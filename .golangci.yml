version: "2"
linters:
  default: standard
  enable: [bodyclose, copyloopvar, errorlint, gocritic, intrange, nilerr, revive, unconvert, unparam, wastedassign]
  settings:
    errcheck:
      # Closing what was only read cannot lose anything. Writes check Close themselves.
      exclude-functions: ["(io/fs.File).Close", "(io.Closer).Close"]
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
