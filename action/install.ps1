# Returns the path of a driverlint binary that matches this checkout. install.sh is its twin, and has the reasons.
$ErrorActionPreference = 'Stop'
$ProgressPreference = 'SilentlyContinue'
$source = Get-Item (Split-Path $PSScriptRoot)
$version = (Get-Content "$source/internal/version/VERSION" -Raw).Trim()
$arch = if ($env:RUNNER_ARCH -eq 'ARM64') { 'arm64' } else { 'amd64' }

$files = 'main.go', 'go.mod', 'go.sum', 'internal', 'lint', 'rules', 'hwtest' | ForEach-Object { Get-Item "$source/$_" -ErrorAction Ignore } |
  ForEach-Object { if ($_.PSIsContainer) { Get-ChildItem $_.FullName -Recurse -File } else { $_ } } | Sort-Object FullName
$listing = ($files | ForEach-Object { $_.Name + (Get-FileHash -LiteralPath $_.FullName).Hash }) -join ''
$key = (Get-FileHash -InputStream ([IO.MemoryStream]::new([Text.Encoding]::UTF8.GetBytes($listing)))).Hash.Substring(0, 20)
$cache = if ($env:RUNNER_TOOL_CACHE) { $env:RUNNER_TOOL_CACHE } else { $env:RUNNER_TEMP }
$binary = "$cache/driverlint/$key-windows-$arch/driverlint.exe"
if (Test-Path $binary) { return $binary }
$work = New-Item -ItemType Directory -Force "$binary.$PID"

function Get-Release {
  if ($source.Name -ne "v$version") { return $false }
  $archive = "driverlint_${version}_windows_$arch.zip"
  $server = if ($env:GITHUB_SERVER_URL) { $env:GITHUB_SERVER_URL } else { 'https://github.com' }
  foreach ($name in $archive, 'checksums.txt') {
    try {
      Invoke-WebRequest "$server/$($source.Parent.Parent.Name)/$($source.Parent.Name)/releases/download/v$version/$name" -UseBasicParsing -TimeoutSec 120 -OutFile "$work/$name"
    } catch {
      [Console]::Error.WriteLine("driverlint: release v$version has no $name, so it is built from source")
      return $false
    }
  }
  if ((Get-Content "$work/checksums.txt") -replace '[ *]+', ' ' -notcontains "$((Get-FileHash "$work/$archive").Hash) $archive") {
    throw "driverlint: $archive does not match the release's checksums.txt"
  }
  Add-Type -AssemblyName System.IO.Compression.FileSystem
  [IO.Compression.ZipFile]::ExtractToDirectory("$work/$archive", "$work")
  return $true
}

function Build-Source {
  $go = (Get-Command go -ErrorAction Ignore).Source
  if (-not $go) { $go = (Get-Item "$env:RUNNER_TOOL_CACHE/go/*/*/bin/go.exe" -ErrorAction Ignore | Select-Object -Last 1).FullName }
  if (-not $go) { throw 'driverlint: this runner has no Go to build with; add actions/setup-go before this step, or use a release tag' }
  [Console]::Error.WriteLine("driverlint: building with $go")
  $settings = @{ GOOS = ''; GOARCH = ''; GOEXPERIMENT = ''; GOROOT = ''; CGO_ENABLED = '0'; GOWORK = 'off'; GO111MODULE = 'on'; GOTOOLCHAIN = 'auto'; GOFLAGS = '-mod=readonly' }
  foreach ($name in $settings.Keys) { [Environment]::SetEnvironmentVariable($name, $settings[$name]) }
  & $go build -C $source.FullName -buildvcs=false -trimpath -o "$work/driverlint.exe" . | Out-Host
  if ($LASTEXITCODE -ne 0) { throw 'driverlint: the build failed' }
}

try {
  if (-not (Get-Release)) { Build-Source }
  Move-Item -Force "$work/driverlint.exe" $binary
} finally {
  Remove-Item -Recurse -Force $work
}
return $binary
