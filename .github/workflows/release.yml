name: Release
on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+*"] # a moving tag such as v1 is no release
permissions:
  contents: read
jobs:
  check:
    uses: ./.github/workflows/ci.yml
  vulnerabilities:
    uses: ./.github/workflows/govulncheck.yml
  release:
    needs: [check, vulnerabilities]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # for the release notes
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version: stable
          check-latest: true
          cache: false
      - uses: goreleaser/goreleaser-action@v6
        with:
          version: "~> v2"
          install-only: true
      - name: Try the archives before any is published
        run: |
          sudo apt-get update -qq && sudo apt-get install -y -qq lua5.4 qemu-user
          goreleaser release --clean --skip=publish
          DRIVERLINT_DIST=dist DRIVERLINT_REQUIRE_TOOLS=1 go test -run TestRelease .
      - run: goreleaser release --clean
        env:
          GITHUB_TOKEN: ${{ github.token }}
