package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"debug/buildinfo"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"text/template"

	"github.com/goccy/go-yaml"

	"github.com/driverlint/driverlint/internal/testtool"
)

func TestWorkflowsPassActionlint(t *testing.T) {
	workflows, _ := filepath.Glob(".github/workflows/*.yml")
	workflows = append(workflows, "internal/cli/starters/workflow.yaml")
	docs, _ := filepath.Glob("docs/*.md")
	inDocs := 0
	for _, name := range append(docs, "README.md") {
		for _, block := range regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllStringSubmatch(string(testtool.Read(t, name)), -1) {
			if strings.Contains(block[1], "\njobs:") {
				inDocs++
				workflows = append(workflows, filepath.Join(t.TempDir(), filepath.Base(name)+".yml"))
				testtool.Write(t, workflows[len(workflows)-1], block[1])
			}
		}
	}
	if inDocs < 2 {
		t.Errorf("found only %d workflows in the docs", inDocs)
	}
	testtool.Run(t, ".", "actionlint", workflows...)
}

func releaseArchive(name, content string) []byte {
	var out bytes.Buffer
	if strings.HasSuffix(name, ".zip") {
		writer := zip.NewWriter(&out)
		entry, _ := writer.Create("driverlint.exe")
		_, _ = entry.Write([]byte(content))
		_ = writer.Close()
		return out.Bytes()
	}
	compressor := gzip.NewWriter(&out)
	writer := tar.NewWriter(compressor)
	_ = writer.WriteHeader(&tar.Header{Name: "driverlint", Mode: 0o755, Size: int64(len(content))})
	_, _ = writer.Write([]byte(content))
	_, _ = writer.Close(), compressor.Close()
	return out.Bytes()
}

// A runner is a kind of machine that the Action installs on.
type runner struct {
	target          string // as GoReleaser names it
	system, machine string // what uname prints, or for Windows RUNNER_ARCH
}

var runners = []runner{
	{"linux_amd64", "Linux", "x86_64"}, {"linux_arm64", "Linux", "aarch64"}, {"linux_arm_7", "Linux", "armv7l"}, {"linux_arm_7", "Linux", "armv8l"},
	{"darwin_amd64", "Darwin", "x86_64"}, {"darwin_arm64", "Darwin", "arm64"}, {"windows_amd64", "Windows", "X64"}, {"windows_arm64", "Windows", "ARM64"},
}

// releaseNames reads from .goreleaser.yaml the name of each target's archive, and that of the checksums.
func releaseNames(t *testing.T, version string) (archives map[string]string, checksums string) {
	var config struct {
		Builds   []struct{ Targets []string }
		Archives []struct {
			Name      string `yaml:"name_template"`
			Formats   []string
			Overrides []struct {
				Goos    string
				Formats []string
			} `yaml:"format_overrides"`
		}
		Checksum struct {
			Name string `yaml:"name_template"`
		}
	}
	if err := yaml.Unmarshal(testtool.Read(t, ".goreleaser.yaml"), &config); err != nil {
		t.Fatal(err)
	}
	archives, archive := map[string]string{}, config.Archives[0]
	for _, target := range config.Builds[0].Targets {
		parts := strings.Split(target+"_", "_")
		var name strings.Builder
		fields := map[string]string{"Version": version, "Os": parts[0], "Arch": parts[1], "Arm": parts[2]}
		if err := template.Must(template.New("").Option("missingkey=error").Parse(archive.Name)).Execute(&name, fields); err != nil {
			t.Fatal(err)
		}
		format := archive.Formats[0]
		for _, override := range archive.Overrides {
			if override.Goos == parts[0] {
				format = override.Formats[0]
			}
		}
		archives[target] = name.String() + "." + format
	}
	return archives, config.Checksum.Name
}

// installer sets up the Action at a release tag of a fork whose release has these files. Its source is
// an empty program. install runs the runner's script and returns the binary's path.
func (r runner) installer(t *testing.T, version string, files map[string][]byte) (install func() (string, error), requests *atomic.Int32) {
	if runtime.GOOS == "windows" && r.system != "Windows" {
		t.Skip("install.sh is not for Windows")
	}
	if testing.Short() {
		t.Skip("the scripts are slow to start")
	}
	shell, script := "bash", "action/install.sh"
	if r.system == "Windows" {
		shell, script = "pwsh", "action/install.ps1"
	}
	shell, requests = testtool.Need(t, shell), new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		requests.Add(1)
		if file, ok := files[strings.TrimPrefix(request.URL.Path, "/acme/fork/releases/download/v"+version+"/")]; ok {
			_, _ = w.Write(file)
		} else {
			http.NotFound(w, request)
		}
	}))
	t.Cleanup(server.Close)

	dir, cache := filepath.Join(t.TempDir(), "acme", "fork", "v"+version), t.TempDir()
	for file, content := range map[string]string{
		script: string(testtool.Read(t, script)), "internal/version/VERSION": version + "\n",
		"go.mod": "module tiny\ngo 1.21\n", "main.go": "package main\nfunc main() {}\n",
		"bin/uname": fmt.Sprintf("#!/bin/sh\nif [ $1 = -s ]; then echo %s; else echo %s; fi\n", r.system, r.machine),
	} {
		testtool.Write(t, filepath.Join(dir, file), content)
	}
	if err := os.Chmod(filepath.Join(dir, "bin/uname"), 0o755); err != nil {
		t.Fatal(err)
	}
	return func() (string, error) {
		cmd := exec.Command(shell, filepath.Join(dir, script))
		cmd.Env = append(os.Environ(), "GITHUB_SERVER_URL="+server.URL, "RUNNER_TOOL_CACHE="+cache, "RUNNER_ARCH="+r.machine,
			"PATH="+filepath.Join(dir, "bin")+string(filepath.ListSeparator)+os.Getenv("PATH"), "POWERSHELL_TELEMETRY_OPTOUT=1", "POWERSHELL_UPDATECHECK=Off")
		var stderr bytes.Buffer
		cmd.Stderr = &stderr
		out, err := cmd.Output()
		if err != nil {
			return "", fmt.Errorf("%w: %s", err, &stderr)
		}
		return strings.TrimSpace(string(out)), nil
	}, requests
}

// madeUpRelease has every file that GoReleaser would publish. Each binary holds its target's name.
func madeUpRelease(t *testing.T) (files map[string][]byte, archives map[string]string) {
	archives, checksums := releaseNames(t, "1.2.3")
	files = map[string][]byte{}
	for target, name := range archives {
		files[name] = releaseArchive(name, target)
		files[checksums] = fmt.Appendf(files[checksums], "%x  %s\n", sha256.Sum256(files[name]), name)
	}
	return files, archives
}

func TestEachRunnerGetsItsReleasedBinaryOnce(t *testing.T) {
	files, unused := madeUpRelease(t)
	for _, r := range runners {
		delete(unused, r.target)
		t.Run(r.system+"/"+r.machine, func(t *testing.T) {
			install, requests := r.installer(t, "1.2.3", files)
			for range 2 {
				binary, err := install()
				if err != nil {
					t.Fatal(err)
				}
				if got := testtool.Read(t, binary); string(got) != r.target || requests.Load() != 2 {
					t.Fatalf("got %.20q after %d requests", got, requests.Load())
				}
			}
		})
	}
	if len(unused) > 0 {
		t.Errorf("no runner is listed for %v", unused)
	}
}

func TestInstallScriptsWithoutASoundRelease(t *testing.T) {
	for _, r := range []runner{runners[0], runners[len(runners)-1]} {
		t.Run(r.system+"/tampered", func(t *testing.T) {
			files, archives := madeUpRelease(t)
			files[archives[r.target]] = releaseArchive(archives[r.target], "tampered")
			install, _ := r.installer(t, "1.2.3", files)
			for range 2 {
				if binary, err := install(); err == nil || !strings.Contains(err.Error(), "checksums.txt") {
					t.Errorf("got %q, %v", binary, err)
				}
			}
		})
		t.Run(r.system+"/unpublished", func(t *testing.T) {
			install, _ := r.installer(t, "1.2.3", nil)
			binary, err := install()
			if err != nil {
				t.Fatal(err)
			}
			if info, err := buildinfo.ReadFile(binary); err != nil || info.Path != "tiny" {
				t.Errorf("the source was not built: %v, %v", info, err)
			}
		})
	}
}
