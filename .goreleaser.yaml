version: 2
project_name: driverlint

before:
  hooks:
    - bash .ci/prepare-release {{ if not .IsSnapshot }}{{ .Tag }}{{ end }}

builds:
  - env: [CGO_ENABLED=0]
    flags: [-trimpath]
    ldflags: ["-s -w -X github.com/driverlint/driverlint/internal/version.released={{ .Version }}"]
    mod_timestamp: "{{ .CommitTimestamp }}"
    targets: [linux_amd64, linux_arm64, linux_arm_7, darwin_amd64, darwin_arm64, windows_amd64, windows_arm64]

# The scripts in action/ ask for these names. action_test.go holds the two together.
archives:
  - name_template: "driverlint_{{ .Version }}_{{ .Os }}_{{ .Arch }}{{ with .Arm }}v{{ . }}{{ end }}"
    formats: [tar.gz]
    format_overrides:
      - goos: windows
        formats: [zip]
    files: [LICENSE, THIRD_PARTY_LICENSES, README.md, docs]

checksum:
  name_template: checksums.txt

release:
  prerelease: auto
