package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"github.com/driverlint/driverlint/internal/testtool"
	"github.com/driverlint/driverlint/internal/version"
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

func TestInstallScripts(t *testing.T) {
	for _, script := range []struct{ shell, file, archive string }{
		{"bash", "install.sh", runtime.GOOS + "_" + runtime.GOARCH + ".tar.gz"}, {"pwsh", "install.ps1", "windows_amd64.zip"},
	} {
		for _, release := range []string{"sound", "tampered", "unpublished"} {
			t.Run(script.file+"/"+release, func(t *testing.T) {
				shell, tag := testtool.Need(t, script.shell), "v"+version.String()
				name := "driverlint_" + version.String() + "_" + script.archive
				archive, requests := releaseArchive(name, "released"), 0
				files := map[string][]byte{name: archive, "checksums.txt": fmt.Appendf(nil, "%x  %s\n", sha256.Sum256(archive), name)}
				if release == "tampered" {
					files[name] = releaseArchive(name, "tampered")
				}
				server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
					if requests++; release == "unpublished" || path.Dir(r.URL.Path) != "/acme/fork/releases/download/"+tag {
						http.NotFound(w, r)
					}
					_, _ = w.Write(files[path.Base(r.URL.Path)])
				}))
				defer server.Close()

				dir, cache := filepath.Join(t.TempDir(), "acme", "fork", tag), t.TempDir()
				for file, content := range map[string]string{
					"action/" + script.file: string(testtool.Read(t, "action/"+script.file)), "internal/version/VERSION": version.String(),
					"go.mod": "module tiny\ngo 1.21\n", "main.go": "package main\nfunc main() {}\n",
				} {
					testtool.Write(t, filepath.Join(dir, file), content)
				}
				install := func() ([]byte, error) {
					cmd := exec.Command(shell, filepath.Join(dir, "action", script.file))
					cmd.Env = append(os.Environ(), "GITHUB_SERVER_URL="+server.URL, "RUNNER_TOOL_CACHE="+cache, "RUNNER_ARCH=X64", "POWERSHELL_TELEMETRY_OPTOUT=1", "POWERSHELL_UPDATECHECK=Off")
					var stderr bytes.Buffer
					cmd.Stderr = &stderr
					out, err := cmd.Output()
					if err != nil {
						return nil, fmt.Errorf("%w: %s", err, &stderr)
					}
					return os.ReadFile(strings.TrimSpace(string(out)))
				}
				binary, err := install()
				if (err != nil) != (release == "tampered") || (string(binary) == "released") != (release == "sound") {
					t.Fatalf("got %.20q, %v", binary, err)
				}
				before := requests
				if _, err := install(); (err != nil) != (release == "tampered") || (requests > before) != (release == "tampered") {
					t.Errorf("the second run made %d requests and gave %v", requests-before, err)
				}
			})
		}
	}
}
