package hwtest_test

import (
	"bytes"
	"context"
	"fmt"
	"image/color"
	"image/gif"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/driverlint/driverlint/hwtest"
	"github.com/driverlint/driverlint/internal/linttest"
	"github.com/driverlint/driverlint/internal/testtool"
	"github.com/driverlint/driverlint/lint"
	"github.com/driverlint/driverlint/rules"
)

// writeEffect makes a package of main.lua. A line that starts with "+ " holds members of the manifest instead.
func writeEffect(t *testing.T, dir, source string) {
	t.Helper()
	testtool.Need(t, "lua5.4")
	manifest, code := `{"id": "glow", "version": "1.0.0", "name": "Glow", "type": "effect", "language": "lua", "entry": "main.lua"`, ""
	for line := range strings.Lines(source) {
		if members, found := strings.CutPrefix(line, "+ "); found {
			manifest += ", " + members
		} else {
			code += line
		}
	}
	testtool.Write(t, filepath.Join(dir, "manifest.json"), manifest+"}")
	testtool.Write(t, filepath.Join(dir, "main.lua"), code)
}

func runEffects(ctx context.Context, t *testing.T, dir string, opts hwtest.Options) *hwtest.Result {
	t.Helper()
	result, err := hwtest.Run(ctx, lint.Find([]string{dir}, lint.Options{Platforms: rules.Platforms()}).Packages, opts)
	if err != nil || len(result.Runs) == 0 {
		t.Fatalf("nothing ran: %v", err)
	}
	return result
}

// effectFindings lists all but plain passes, and skips that follow from failed defaults.
func effectFindings(result *hwtest.Result) (lines string) {
	for _, test := range result.Runs[0].Tests {
		add := func(kind string, note hwtest.Note) {
			lines += fmt.Sprintf("=> %s: %s at %s:%d: %s\n", test.Name, kind, strings.TrimPrefix(note.File, result.Runs[0].Package+"/"), note.Line, note.Message)
		}
		if test.Status == hwtest.Failed {
			add("failed", test.Note)
		} else if test.Status == hwtest.Skipped && test.Message != `"defaults" did not pass` {
			lines += "=> " + test.Name + ": skipped: " + test.Message + "\n"
		}
		for _, detail := range test.Details {
			if !strings.HasPrefix(detail, "--seed") {
				lines += "=>   " + strings.ReplaceAll(detail, result.Runs[0].Package+"/", "") + "\n"
			}
		}
		for _, warning := range test.Warnings {
			add("warning", warning)
		}
	}
	return lines
}

// Each file of an archive is an effect, followed by what is found in it. A name with a slash is a file of the effect before it.
func TestEffects(t *testing.T) {
	for _, name := range []string{"good", "bad", "runaway"} {
		t.Run(name, func(t *testing.T) {
			if name == "runaway" && testing.Short() {
				t.Skip("each takes a second or two")
			}
			path := filepath.Join("testdata", "effects", name+".txtar")
			archive := txtar.Parse(testtool.Read(t, path))
			for i, file := range archive.Files {
				if strings.Contains(file.Name, "/") {
					continue
				}
				t.Run(file.Name, func(t *testing.T) {
					dir := t.TempDir()
					source, _, _ := strings.Cut(string(file.Data), "=> ")
					writeEffect(t, dir, source)
					for _, other := range archive.Files[i+1:] {
						if !strings.Contains(other.Name, "/") {
							break
						}
						testtool.Write(t, filepath.Join(dir, other.Name), string(other.Data))
					}
					result := runEffects(t.Context(), t, dir, hwtest.Options{Seed: 1})
					got, want := effectFindings(result), string(file.Data[len(source):])
					if *linttest.Update {
						archive.Files[i].Data = []byte(source + got)
					} else if got != want {
						t.Errorf("got\n%swant\n%s", got, want)
					}
					if clean := got == ""; clean != (name == "good") || len(result.Problems) > 0 {
						t.Errorf("it does not belong among the %s: %s%v", name, got, result.Problems)
					}
				})
			}
			if *linttest.Update {
				testtool.Write(t, path, string(txtar.Format(archive)))
			}
		})
	}
}

func previewOf(t *testing.T, dir string, seed uint64) []byte {
	t.Helper()
	out := t.TempDir()
	result := runEffects(t.Context(), t, dir, hwtest.Options{Seed: seed, Preview: out, Run: regexp.MustCompile("preview")})
	names, _ := filepath.Glob(filepath.Join(out, "*"))
	if len(names) != 1 {
		t.Fatalf("the folder holds %q: %s", names, effectFindings(result))
	}
	return testtool.Read(t, names[0])
}

func TestEffectFramesRepeat(t *testing.T) {
	dir := t.TempDir()
	writeEffect(t, dir, `+ "permissions": ["audio:capture", "screen:capture"]
		math.randomseed(os.time(), math.floor(os.clock() * 1e6))
		local named = {}
		for i = 1, 40 do named["led" .. i] = i end
		return { on_tick = function(_, buffer)
			local i, pixels, bins = 0, screen.capture(40, 1).pixels, audio.capture(1).bins
			for _ = 1, 20000 do end
			for _, value in pairs(named) do
				i = i % buffer:len() + 1
				buffer:set(i, value + math.random(200), (os.clock() * 1e5 + os.date("*t").min) % 255, pixels[value] & 127 | bins[value] * 127 // 1)
			end
		end }`)
	first := previewOf(t, dir, 7)
	t.Setenv("TZ", "Asia/Kolkata")
	if !bytes.Equal(first, previewOf(t, dir, 7)) {
		t.Error("one seed gave two pictures")
	}
	if bytes.Equal(first, previewOf(t, dir, 8)) {
		t.Error("two seeds gave one picture")
	}
}

func TestEffectPreviewShowsEachLED(t *testing.T) {
	dir := t.TempDir()
	writeEffect(t, dir, `return { on_tick = function(elapsed, buffer, width)
		for i = 1, buffer:len() do buffer:set(i, i, width, math.floor(elapsed * 60 + 0.5)) end
	end }`)
	picture, err := gif.DecodeAll(bytes.NewReader(previewOf(t, dir, 1)))
	if err != nil {
		t.Fatal(err)
	}
	if len(picture.Image) != 80 || picture.Delay[0] != 5 || picture.LoopCount != 0 {
		t.Fatalf("%d frames of %d0 ms, loop count %d; want four seconds, for ever", len(picture.Image), picture.Delay[0], picture.LoopCount)
	}
	for _, want := range []struct {
		frame, x, y int
		color.RGBA
	}{
		{0, 10, 10, color.RGBA{1, 1, 3, 255}},
		{1, 245, 40, color.RGBA{60, 60, 6, 255}},
		{1, 10, 78, color.RGBA{16, 15, 6, 255}},
		{79, 240, 190, color.RGBA{135, 15, 240, 255}},
	} {
		if got := picture.Image[want.frame].At(want.x, want.y); got != want.RGBA {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestEffectCancelled(t *testing.T) {
	dir := t.TempDir()
	writeEffect(t, dir, `io.open("started", "w"):close() string.rep("a", 99):find(string.rep("a*", 30) .. "b")`)
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		for ; ctx.Err() == nil; time.Sleep(10 * time.Millisecond) {
			if _, err := os.Stat(filepath.Join(dir, "started")); err == nil {
				cancel()
			}
		}
	}()
	result := runEffects(ctx, t, dir, hwtest.Options{})
	if got := effectFindings(result); got != "=> defaults: skipped: the run was cancelled\n" || len(result.Problems) != 1 {
		t.Errorf("got %s%v", got, result.Problems)
	}
}
