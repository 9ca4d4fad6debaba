package main

import (
	"archive/zip"
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/rogpeppe/go-internal/testscript"

	"github.com/driverlint/driverlint/internal/example"
	"github.com/driverlint/driverlint/internal/linttest"
	"github.com/driverlint/driverlint/internal/testtool"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"driverlint": main}) }

func TestScripts(t *testing.T) {
	root, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	var goEnv string
	for _, name := range []string{"GOMODCACHE", "GOCACHE", "GOPROXY", "GOFLAGS", "CGO_ENABLED"} {
		goEnv += name + "=" + testtool.Run(t, ".", "go", "env", name)
	}
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		UpdateScripts:       *linttest.Update,
		Setup: func(env *testscript.Env) error {
			env.Values["T"] = env.T()
			env.Setenv("ROOT", root)
			env.Setenv("GIT_CONFIG_GLOBAL", filepath.Join(root, "testdata", "gitconfig"))
			env.Setenv("GIT_CONFIG_NOSYSTEM", "1")
			// Scripts that build driverlint use this machine's Go caches and settings.
			for line := range strings.Lines(goEnv) {
				env.Vars = append(env.Vars, strings.TrimSpace(line))
			}
			env.Setenv("DRIVERLINT_LOCK_DIR", filepath.Join(env.WorkDir, ".cache", "locks"))
			env.Setenv("DOTNET_SYSTEM_GLOBALIZATION_INVARIANT", "1")
			env.Setenv("HOME", filepath.Join(env.WorkDir, ".cache"))
			return os.MkdirAll(env.Getenv("HOME"), 0o700)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"status":       status,
			"need":         need,
			"base":         func(ts *testscript.TestScript, _ bool, args []string) { writeBase(t, ts, args) },
			"checkout":     func(ts *testscript.TestScript, _ bool, args []string) { checkout(t, ts, root, args[0]) },
			"conforms":     func(ts *testscript.TestScript, _ bool, args []string) { conforms(t, ts, args) },
			"dotnet-build": dotnetBuild,
			"event":        event,
			"edit":         edit,
			"zip":          zipFolder,
			"csc": func(ts *testscript.TestScript, _ bool, args []string) {
				dll := testtool.CompileCSharp(t, filepath.Base(args[0]), ts.ReadFile(args[1]), ts.ReadFile(args[2]))
				testtool.Write(t, ts.MkAbs(args[0]), string(dll))
			},
		},
	})
}

// status CODE ARG... runs driverlint and checks its exit code.
func status(ts *testscript.TestScript, _ bool, args []string) {
	got := "0"
	if err := ts.Exec("driverlint", args[1:]...); err != nil {
		got = strings.TrimPrefix(err.Error(), "exit status ")
	}
	if got != args[0] {
		ts.Fatalf("exit %s, want %s", got, args[0])
	}
}

// need PROGRAM... skips the script, or fails it in CI, if a program is missing.
func need(ts *testscript.TestScript, _ bool, args []string) {
	for _, name := range args {
		if _, err := exec.LookPath(name); err != nil && os.Getenv(testtool.RequireVariable) != "" {
			ts.Fatalf("%s is not installed", name)
		} else if err != nil {
			ts.Value("T").(testscript.T).Skip(name + " is not installed")
		}
	}
}

// base NAME DIR writes one of linttest's clean packages.
func writeBase(t *testing.T, ts *testscript.TestScript, args []string) {
	files, _ := linttest.Build(t, "common", []example.Step{{Verb: "base", Name: args[0]}, {Verb: "folder", Name: "."}})
	for name, file := range files {
		testtool.Write(t, filepath.Join(ts.MkAbs(args[1]), name), string(file.Data))
	}
}

// edit FILE OLD NEW replaces text once. Both may hold Go escapes.
func edit(ts *testscript.TestScript, _ bool, args []string) {
	content := ts.ReadFile(args[0])
	for i := 1; i <= 2; i++ {
		var err error
		args[i], err = strconv.Unquote(`"` + strings.ReplaceAll(args[i], `"`, `\"`) + `"`)
		ts.Check(err)
	}
	if !strings.Contains(content, args[1]) {
		ts.Fatalf("%s has no %q", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.Replace(content, args[1], args[2], 1)), 0o644))
}

// zip ARCHIVE DIR packs a folder's contents.
func zipFolder(ts *testscript.TestScript, _ bool, args []string) {
	var out bytes.Buffer
	writer := zip.NewWriter(&out)
	ts.Check(writer.AddFS(os.DirFS(ts.MkAbs(args[1]))))
	ts.Check(writer.Close())
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), out.Bytes(), 0o644))
}

// checkout DIR makes a repository of this project's present files, tagged v1.0.0.
func checkout(t *testing.T, ts *testscript.TestScript, root, dir string) {
	for name := range strings.Lines(testtool.Run(t, root, "git", "ls-files", "--cached", "--others", "--exclude-standard")) {
		if data, err := os.ReadFile(filepath.Join(root, strings.TrimSpace(name))); err == nil {
			testtool.Write(t, filepath.Join(ts.MkAbs(dir), strings.TrimSpace(name)), string(data))
		}
	}
	for _, command := range []string{"init -q", "add .", "commit -qm snapshot", "tag v1.0.0"} {
		ts.Check(ts.Exec("git", append([]string{"-C", dir}, strings.Fields(command)...)...))
	}
}

// conforms SCHEMA FILE checks JSON or YAML against a public schema, if the corpus is there.
func conforms(t *testing.T, ts *testscript.TestScript, args []string) {
	if os.Getenv(testtool.CorpusVariable) == "" {
		return
	}
	data, err := yaml.YAMLToJSON([]byte(ts.ReadFile(args[1])))
	ts.Check(err)
	ts.Check(testtool.Validate(testtool.Schema(t, testtool.Read(t, testtool.Corpus(t, "schemas/"+args[0]))), data))
}

// event FILE BASE HEAD writes a pull request's event for two branches.
func event(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(ts.Exec("git", "rev-parse", args[1], args[2]))
	ids := strings.Fields(ts.ReadFile("stdout"))
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), fmt.Appendf(nil, `{"pull_request": {"base": {"sha": %q}, "head": {"sha": %q}}}`, ids[0], ids[1]), 0o644))
}

// dotnet-build DIR OUT builds the examples' C# for the installed SDK's own framework, which needs no download.
func dotnetBuild(ts *testscript.TestScript, _ bool, args []string) {
	ts.Setenv("DOTNET_CLI_TELEMETRY_OPTOUT", "1")
	ts.Check(ts.Exec("dotnet", "--version"))
	major, _, _ := strings.Cut(ts.ReadFile("stdout"), ".")
	projects, _ := filepath.Glob(ts.MkAbs("*/*.csproj"))
	for _, project := range projects {
		edit(ts, false, []string{project, "net8.0", "net" + major + ".0"})
	}
	ts.Check(os.WriteFile(ts.MkAbs("nuget.config"), []byte("<configuration><packageSources><clear /></packageSources></configuration>"), 0o644))
	ts.Check(ts.Exec("dotnet", "build", args[0], "--output", args[1], "--disable-build-servers"))
}
