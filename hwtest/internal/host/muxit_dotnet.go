package host

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

const sdkFile = "Muxit.Driver.Sdk.dll"

func prepareMuxitCSharp(ctx context.Context, s *Setup, entry string) error {
	sdk := filepath.Join(filepath.Dir(entry), sdkFile)
	if s.Plan.SDK != "" {
		if sdk = s.Plan.SDK; !filepath.IsAbs(sdk) {
			sdk = filepath.Join(s.Dir, sdk)
		}
	}
	if info, err := os.Stat(sdk); err == nil && info.IsDir() {
		sdk = filepath.Join(sdk, sdkFile)
	}
	if _, err := os.Stat(sdk); err != nil {
		return Troublef("%s is not at %s: copy it from Muxit's install folder to the build folder, or name it with \"sdk\" in the plan", sdkFile, sdk)
	}
	dotnet, version, err := s.findRuntime(ctx, "dotnet")
	if err != nil {
		return err
	}
	shim, err := s.buildShim(ctx, dotnet, version/100)
	s.command = []string{dotnet, shim, entry, sdk}
	return err
}

// shimProject needs no package, so the build needs no network.
const shimProject = `<Project Sdk="Microsoft.NET.Sdk">
  <PropertyGroup>
    <OutputType>Exe</OutputType>
    <TargetFramework>net%d.0</TargetFramework>
    <RollForward>Major</RollForward>
    <UseAppHost>false</UseAppHost>
    <ImplicitUsings>enable</ImplicitUsings>
    <Nullable>enable</Nullable>
    <NuGetAudit>false</NuGetAudit>
  </PropertyGroup>
</Project>`

// buildShim returns the C# host's DLL, which is built once for each source and SDK.
func (s *Setup) buildShim(ctx context.Context, dotnet string, major int) (string, error) {
	source, err := shims.ReadFile("shims/MuxitHost.cs")
	if err != nil {
		return "", err
	}
	project := fmt.Sprintf(shimProject, major)
	cache, err := os.UserCacheDir()
	if cache = filepath.Join(cache, "driverlint"); err != nil || os.MkdirAll(cache, 0o755) != nil {
		cache = s.Scratch
	}
	built := filepath.Join(cache, fmt.Sprintf("muxit-host-%.8x", sha256.Sum256(append(source, project...))))
	dll := filepath.Join(built, "MuxitHost.dll")
	if _, err := os.Stat(dll); err == nil {
		return dll, nil
	}
	s.Progress("building the C# host with .NET %d, once", major)
	work, err := os.MkdirTemp(cache, "build-")
	if err != nil {
		return "", Troublef("cannot build the C# host: %w", err)
	}
	defer os.RemoveAll(work)
	for name, content := range map[string]string{
		"MuxitHost.cs": string(source), "MuxitHost.csproj": project, "Directory.Build.props": "<Project />", "Directory.Build.targets": "<Project />",
		"nuget.config": "<configuration><packageSources><clear /></packageSources></configuration>",
	} {
		err = cmp.Or(err, os.WriteFile(filepath.Join(work, name), []byte(content), 0o644))
	}
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, dotnet, "build", "--configuration", "Release", "--output", "out", "--disable-build-servers")
	cmd.Dir, cmd.Env, cmd.WaitDelay = work, append(inheritedEnv(), "DOTNET_CLI_WORKLOAD_UPDATE_NOTIFY_DISABLE=1"), time.Second
	if out, buildErr := cmd.CombinedOutput(); cmp.Or(err, buildErr) != nil {
		return "", Troublef("cannot build the C# host: %w: %s", cmp.Or(err, buildErr), out)
	}
	if err := os.Rename(filepath.Join(work, "out"), built); err != nil {
		if _, statErr := os.Stat(dll); statErr != nil { // otherwise another job was faster
			return "", Troublef("cannot keep the C# host: %w", err)
		}
	}
	return dll, nil
}
