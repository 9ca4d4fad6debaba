package host

import (
	"cmp"
	"context"
	"embed"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/driverlint/driverlint/internal/shape"
	"github.com/driverlint/driverlint/internal/vfs"
)

//go:embed shims
var shims embed.FS

// writeShim puts an embedded file in a folder and returns its path.
func writeShim(dir, name string) (string, error) {
	content, err := shims.ReadFile("shims/" + name)
	path := filepath.Join(dir, name)
	return path, cmp.Or(err, os.WriteFile(path, content, 0o644))
}

// An interpreter is a language's runtime.
type interpreter struct {
	title string
	names []string
	flag  string
	// The version must be at least from, and below until. Both are major*100 + minor.
	from, until            int
	linux, darwin, windows string
}

var interpreters = map[string]interpreter{
	"lua": {"Lua 5.4", []string{"lua5.4", "lua54", "lua-5.4", "lua"}, "-v", 504, 505,
		"sudo apt-get install lua5.4", "brew install lua@5.4", "winget install DEVCOM.Lua"},
	"node": {"Node.js 20 or later", []string{"node", "nodejs"}, "--version", 2000, 1 << 30,
		"sudo snap install node --classic", "brew install node", "winget install OpenJS.NodeJS.LTS"},
	"python": {"Python 3.10 or later", []string{"python3", "python", "py"}, "--version", 310, 400,
		"sudo apt-get install python3 python3-venv", "brew install python", "winget install Python.Python.3.12"},
	"dotnet": {"the .NET SDK 8 or later", []string{"dotnet"}, "--list-sdks", 800, 1 << 30,
		"sudo apt-get install dotnet-sdk-8.0", "brew install dotnet", "winget install Microsoft.DotNet.SDK.8"},
}

// RuntimeNames lists what --runtime can name.
func RuntimeNames() []string { return slices.Sorted(maps.Keys(interpreters)) }

var versionNumber = shape.Match(`(\d+)\.(\d+)`)

// findRuntime returns an interpreter's absolute path and its version.
func (s *Setup) findRuntime(ctx context.Context, name string) (string, int, error) {
	want := interpreters[name]
	candidates := want.names
	if given := s.Runtimes[name]; given != "" {
		candidates = []string{given}
	} else if name == "python" {
		candidates = append(s.environmentPythons(), candidates...)
	} else if root := os.Getenv("DOTNET_ROOT"); name == "dotnet" && root != "" {
		candidates = append(candidates, filepath.Join(root, "dotnet"))
	}
	found := ""
	for _, candidate := range candidates {
		path, err := exec.LookPath(candidate)
		if err != nil {
			continue
		}
		ctx, cancel := context.WithTimeout(ctx, 20*time.Second)
		cmd := exec.CommandContext(ctx, path, want.flag)
		cmd.Env, cmd.WaitDelay = inheritedEnv(), time.Second
		out, _ := cmd.CombinedOutput() // a program that fails prints no version that fits
		cancel()
		lines := strings.Split(strings.TrimSpace(string(out)), "\n") // .NET lists its newest SDK last
		if parts := versionNumber.Groups(lines[len(lines)-1]); parts != nil {
			major, _ := strconv.Atoi(parts[1])
			minor, _ := strconv.Atoi(parts[2])
			if version := major*100 + minor; version >= want.from && version < want.until {
				path, err = filepath.Abs(path)
				return path, version, err
			}
			found = cmp.Or(found, "; "+path+" is version "+parts[0])
		}
	}
	if given := s.Runtimes[name]; given != "" && found == "" {
		found = "; " + given + " is not that"
	}
	install := cmp.Or(map[string]string{"darwin": want.darwin, "windows": want.windows}[runtime.GOOS], want.linux)
	return "", 0, Troublef("the driver needs %s, which was not found%s: run %q, or name it with --runtime %s=PATH", want.title, found, install, name)
}

func (s *Setup) environmentPythons() []string {
	var paths []string
	for _, dir := range []string{os.Getenv("VIRTUAL_ENV"), filepath.Join(s.Dir, ".venv"), ".venv"} {
		if dir != "" {
			paths = append(paths, filepath.Join(dir, "bin", "python"), filepath.Join(dir, "Scripts", "python.exe"))
		}
	}
	return paths
}

// inheritedEnv is what runtimes need of the environment. The job's tokens are not among it.
func inheritedEnv() []string {
	var env []string
	for name := range strings.FieldsSeq(`PATH HOME USER LANG LC_ALL LC_CTYPE TZ TMPDIR LD_LIBRARY_PATH DYLD_LIBRARY_PATH SSL_CERT_FILE SSL_CERT_DIR
		VIRTUAL_ENV PYTHONHOME PYENV_ROOT PYENV_VERSION NODE_PATH DOTNET_ROOT DOTNET_SYSTEM_GLOBALIZATION_INVARIANT
		SystemRoot SystemDrive windir ComSpec PATHEXT TEMP TMP USERPROFILE APPDATA LOCALAPPDATA ProgramData ProgramFiles ProgramFiles(x86)`) {
		if value, set := os.LookupEnv(name); set {
			env = append(env, name+"="+value)
		}
	}
	return append(env, "PYTHONDONTWRITEBYTECODE=1", "PYTHONUTF8=1", "DOTNET_CLI_TELEMETRY_OPTOUT=1", "DOTNET_NOLOGO=1", "DOTNET_EnableDiagnostics=0")
}

// entryFile returns the path of the file that the manifest names, which may be in the build folder.
func (s *Setup) entryFile(name string) (string, error) {
	dir, found := s.Package.Product(vfs.Clean(name))
	if name == "" || vfs.Escapes(name) || !found.Present() {
		return "", Troublef("the entry file %q is not there; build it and name its folder with --build-dir, or run \"driverlint lint\" for the cause", name)
	}
	if dir == s.Package.BuildDir {
		return filepath.Join(s.BuildDir, found.Name), nil
	}
	return filepath.Join(s.Dir, found.Name), nil
}

var (
	missingPython = shape.Match(`ModuleNotFoundError: No module named '([\w-]+)`)
	missingNode   = shape.Match(`Cannot find module '([^./'][^':]*)'`)
)

// missingDependency turns a failure that installing a package would cure into Trouble.
func (s *Setup) missingDependency(output string) error {
	needs := "the driver needs"
	if file, line := s.locate(output); file != "" {
		needs = fmt.Sprintf("%s:%d needs", file, line)
	}
	if match := missingPython.Groups(output); match != nil && s.Package.Dir.Entry("requirements.txt") != nil {
		return Troublef("%s the Python module %q, which was not found: correct the name, or run \"python3 -m venv %[3]s/.venv && %[3]s/.venv/bin/pip install -r %[3]s/requirements.txt\"", needs, match[1], s.Package.Path)
	} else if match != nil {
		return Troublef("%s the Python module %q, which was not found: correct the name, or run \"pip install\" with its package's name and list that in requirements.txt", needs, match[1])
	}
	if match := missingNode.Groups(output); match != nil {
		return Troublef("%s the Node.js module %q, which was not found: correct the name, or list it in package.json and run \"npm install --prefix %s\"", needs, match[1], s.Package.Path)
	}
	return nil
}
