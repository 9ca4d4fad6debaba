package main

import (
	"debug/buildinfo"
	"debug/elf"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/mod/module"
	modzip "golang.org/x/mod/zip"

	"github.com/driverlint/driverlint/internal/testtool"
)

// distVariable names GoReleaser's output. The tests of whole installations are slow, and run only with it.
const distVariable = "DRIVERLINT_DIST"

const modulePath = "github.com/driverlint/driverlint"

func dist(t *testing.T) string {
	if os.Getenv(distVariable) == "" {
		t.Skip(distVariable + " is not set")
	}
	return os.Getenv(distVariable)
}

// works tries an installed driverlint on a copy of the examples, away from the checkout.
func works(t *testing.T, version string, command ...string) {
	t.Helper()
	testtool.Need(t, "lua5.4")
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("examples")); err != nil {
		t.Fatal(err)
	}
	t.Setenv("DRIVERLINT_LOCK_DIR", t.TempDir())
	for args, want := range map[string]string{
		"--version":                                "driverlint " + version + "\n",
		"lint --format text --strict":              "Checked ",
		"hwtest --format text --sim skydimo/strip": " passed, 0 failed",
	} {
		if got := testtool.Run(t, dir, command[0], append(command[1:], strings.Fields(args)...)...); !strings.Contains(got, want) {
			t.Errorf("%s printed no %q:\n%s", args, want, got)
		}
	}
}

func TestReleaseArchives(t *testing.T) {
	var release struct{ Version string }
	if err := json.Unmarshal(testtool.Read(t, filepath.Join(dist(t), "metadata.json")), &release); err != nil {
		t.Fatal(err)
	}
	archives, checksums := releaseNames(t, release.Version)
	for _, r := range runners {
		t.Run(r.system+"/"+r.machine, func(t *testing.T) {
			files := map[string][]byte{}
			for _, name := range []string{archives[r.target], checksums} {
				files[name] = testtool.Read(t, filepath.Join(dist(t), name))
			}
			install, _ := r.installer(t, release.Version, files)
			binary, err := install()
			if err != nil {
				t.Fatal(err)
			}
			info, err := buildinfo.ReadFile(binary)
			if err != nil {
				t.Fatal(err)
			}
			built := map[string]string{}
			for _, setting := range info.Settings {
				built[setting.Key] = setting.Value
			}
			if got := strings.TrimSuffix(built["GOOS"]+"_"+built["GOARCH"]+"_"+built["GOARM"], "_"); got != r.target || info.Path != modulePath || built["CGO_ENABLED"] != "0" {
				t.Fatalf("got %v", info)
			}
			if r.system == "Linux" {
				mustBeStatic(t, binary)
			}
			switch {
			case built["GOOS"] != runtime.GOOS:
			case built["GOARCH"] == runtime.GOARCH:
				works(t, release.Version, binary)
			case runtime.GOOS == "linux":
				works(t, release.Version, map[string]string{"arm": "qemu-arm", "arm64": "qemu-aarch64", "amd64": "qemu-x86_64"}[built["GOARCH"]], binary)
			}
		})
	}
}

func mustBeStatic(t *testing.T, binary string) {
	file, err := elf.Open(binary)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for _, header := range file.Progs {
		if header.Type == elf.PT_INTERP {
			t.Error("the binary needs a dynamic loader")
		}
	}
}

// A module's archive allows fewer file names than git does, and "go install" fewer lines in go.mod than "go build".
func TestReleaseByGoInstall(t *testing.T) {
	dist(t)
	proxy, work, tagged := t.TempDir(), t.TempDir(), module.Version{Path: modulePath, Version: "v1.2.3"}
	source := filepath.Join(work, "source")
	testtool.Run(t, ".", "git", "clone", "--quiet", ".", source)
	var archive strings.Builder
	if err := modzip.CreateFromDir(&archive, tagged, source); err != nil {
		t.Fatal(err)
	}
	for name, content := range map[string]string{
		"list": tagged.Version, tagged.Version + ".info": fmt.Sprintf(`{"Version": %q}`, tagged.Version),
		tagged.Version + ".mod": string(testtool.Read(t, filepath.Join(source, "go.mod"))), tagged.Version + ".zip": archive.String(),
	} {
		testtool.Write(t, filepath.Join(proxy, modulePath, "@v", name), content)
	}

	// The made-up version must stay out of this machine's module cache, which serves the dependencies.
	downloads := filepath.Join(strings.TrimSpace(testtool.Run(t, ".", "go", "env", "GOMODCACHE")), "cache", "download")
	testtool.Run(t, source, "go", "mod", "download")
	for name, value := range map[string]string{
		"GOPROXY": "file://" + proxy + ",file://" + downloads, "GOSUMDB": "off", "GOMODCACHE": filepath.Join(work, "modules"),
		"GOFLAGS": "-modcacherw -trimpath", "GOBIN": work, "CGO_ENABLED": "0",
	} {
		t.Setenv(name, value)
	}
	testtool.Run(t, work, "go", "install", tagged.String())
	works(t, "1.2.3", filepath.Join(work, "driverlint"))
}
