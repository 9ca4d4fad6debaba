#!/usr/bin/env bash
# Prints the path of a driverlint binary that matches this checkout. install.ps1 is its twin for Windows.
set -euo pipefail
cd "$(dirname "$0")/.."

version=$(tr -d '[:space:]' <internal/version/VERSION)
os=$(uname -s | tr '[:upper:]' '[:lower:]')
case $(uname -m) in
  x86_64) arch=amd64 ;;
  aarch64 | arm64) arch=arm64 ;;
  armv[78]*) arch=armv7 ;;
  *) arch=$(uname -m) ;;
esac
sha256=(sha256sum)
command -v sha256sum >/dev/null || sha256=(shasum -a 256)

# The key is the source itself: a branch moves, and the checkout has no .git.
key=$(find main.go go.mod go.sum internal lint rules hwtest -type f -print0 2>/dev/null | LC_ALL=C sort -z | xargs -0 "${sha256[@]}" | "${sha256[@]}" | cut -c1-20) || true
cache=${RUNNER_TOOL_CACHE:-${RUNNER_TEMP:-/tmp}}/driverlint
mkdir -p "$cache" 2>/dev/null && [ -w "$cache" ] || cache=${RUNNER_TEMP:-/tmp}/driverlint
binary=$cache/$key-$os-$arch/driverlint
if [ -x "$binary" ]; then
  echo "$binary"
  exit
fi
mkdir -p "$(dirname "$binary")"
work=$(mktemp -d "$binary.XXXXXX")
trap 'rm -rf "$work"' EXIT

# The runner unpacks an action in .../OWNER/REPO/REF, which is right even where github.action_ref is not.
download() {
  [ "$(basename "$PWD")" = "v$version" ] || return 1
  local repo archive=driverlint_${version}_${os}_$arch.tar.gz
  repo=$(basename "$(dirname "$(dirname "$PWD")")")/$(basename "$(dirname "$PWD")")
  for name in "$archive" checksums.txt; do
    if ! curl --fail --silent --location --retry 2 --max-time 120 --output "$work/$name" \
      "${GITHUB_SERVER_URL:-https://github.com}/$repo/releases/download/v$version/$name"; then
      echo "driverlint: release v$version has no $name, so it is built from source" >&2
      return 1
    fi
  done
  if ! tr -d '\r*' <"$work/checksums.txt" | tr -s ' ' | grep -qxF "$("${sha256[@]}" <"$work/$archive" | cut -c1-64) $archive"; then
    echo "::error::driverlint: $archive does not match the release's checksums.txt" >&2
    exit 2
  fi
  tar -xzf "$work/$archive" -C "$work" driverlint
}

build() {
  local go
  # Hosted macOS runners keep Go in the tool cache but not on PATH.
  go=$(command -v go || find "${RUNNER_TOOL_CACHE:-/nonexistent}/go" -maxdepth 4 -path '*/bin/go' 2>/dev/null | sort | tail -n 1) || true
  if [ -z "$go" ]; then
    echo "::error::driverlint: this runner has no Go to build with; add actions/setup-go before this step, or use a release tag" >&2
    exit 2
  fi
  echo "driverlint: building with $go" >&2
  # These settings last for one command, so the job's own Go set-up stays as it is.
  env -u GOOS -u GOARCH -u GOEXPERIMENT -u GOROOT -u INPUT_TOKEN CGO_ENABLED=0 GOWORK=off GO111MODULE=on GOTOOLCHAIN=auto GOFLAGS=-mod=readonly \
    "$go" build -buildvcs=false -trimpath -o "$work/driverlint" . >&2
}

download || build
mv "$work/driverlint" "$binary"
echo "$binary"
