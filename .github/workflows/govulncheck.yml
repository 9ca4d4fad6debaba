# Apart from .ci/run, since its verdict comes from an online database and changes without a commit.
name: govulncheck
on:
  schedule:
    - cron: "17 5 * * 1"
  pull_request:
    paths: [go.mod, go.sum]
  workflow_call:
  workflow_dispatch:
permissions:
  contents: read
jobs:
  govulncheck:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version: stable # as for a release
          check-latest: true
      - run: |
          go install golang.org/x/vuln/cmd/govulncheck@latest
          for os in linux darwin windows; do GOOS=$os govulncheck ./...; done
        env:
          CGO_ENABLED: 0
