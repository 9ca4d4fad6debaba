// Package actions talks to the GitHub Actions runner: inputs, annotations, outputs, the
// job summary and the event.
//
// This is the job of github.com/sethvargo/go-githubactions, which is the library we want
// but could not obtain. It is kept in this one small package so that the library can replace it.
package actions

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"strings"

	"github.com/driverlint/driverlint/internal/atomicfile"
	"github.com/driverlint/driverlint/internal/vfs"
)

// Running reports whether this is a step of a workflow.
func Running() bool { return os.Getenv("GITHUB_ACTIONS") == "true" }

// Input returns an input of the action. action.yml passes each in a variable, with "_" for "-".
func Input(name string) string {
	name = "INPUT_" + strings.ToUpper(name)
	return strings.TrimSpace(cmp.Or(os.Getenv(strings.ReplaceAll(name, "-", "_")), os.Getenv(name)))
}

// An Annotation is a message on a range of a file. Zero fields are left out.
type Annotation struct {
	// Level is "error", "warning" or "notice".
	Level, Title, Message string
	// File is a path from the repository's root.
	File                             string
	Line, EndLine, Column, EndColumn int
}

var (
	messageEscapes  = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A")
	propertyEscapes = strings.NewReplacer("%", "%25", "\r", "%0D", "\n", "%0A", ":", "%3A", ",", "%2C")
)

// String returns the workflow command, without a line end.
func (a Annotation) String() string {
	var properties []string
	add := func(name string, value any) {
		if value != "" && value != 0 {
			properties = append(properties, name+"="+propertyEscapes.Replace(fmt.Sprint(value)))
		}
	}
	add("file", a.File)
	add("line", a.Line)
	add("endLine", a.EndLine)
	if a.Line == a.EndLine { // the runner drops the columns of a longer range
		add("col", a.Column)
		add("endColumn", a.EndColumn)
	}
	add("title", a.Title)
	return strings.TrimSpace("::"+a.Level+" "+strings.Join(properties, ",")) + "::" + messageEscapes.Replace(a.Message)
}

// Defuse breaks up "##[", which the runner takes for a command anywhere in a line.
// The other form, "::", counts only at the start of one, where users' text never stands.
func Defuse(s string) string { return strings.ReplaceAll(s, "##[", "## [") }

// SummaryLimit is the size past which GitHub drops a step's whole summary.
const SummaryLimit = 1 << 20

// SummaryRoom returns how many bytes the step's summary can still take.
func SummaryRoom() int {
	if info, err := os.Stat(os.Getenv("GITHUB_STEP_SUMMARY")); err == nil {
		return SummaryLimit - int(info.Size())
	}
	return SummaryLimit
}

// AddSummary appends Markdown to the job summary.
func AddSummary(markdown string) error { return appendTo("GITHUB_STEP_SUMMARY", markdown) }

// SetOutput sets one of the step's outputs to a number, a truth value or one line of text.
func SetOutput[T int | bool | string](name string, value T) error {
	return appendTo("GITHUB_OUTPUT", fmt.Sprintf("%s=%v\n", name, value))
}

func appendTo(variable, content string) error {
	name := os.Getenv(variable)
	if name == "" {
		return nil
	}
	if err := atomicfile.Append(name, []byte(content)); err != nil {
		return fmt.Errorf("%s: %w", variable, err)
	}
	return nil
}

// An Event is the part of the workflow's trigger that driverlint uses.
type Event struct {
	Before      string
	Forced      bool
	PullRequest *struct {
		Number     int
		Head, Base struct{ SHA string }
	} `json:"pull_request"`
	MergeGroup struct {
		BaseSHA string `json:"base_sha"`
	} `json:"merge_group"`
}

// ReadEvent returns the event, which is empty outside a workflow.
func ReadEvent() (*Event, error) {
	event, name := &Event{}, os.Getenv("GITHUB_EVENT_PATH")
	if name == "" {
		return event, nil
	}
	data, err := vfs.ReadNamed(name, 64<<20)
	if err == nil {
		err = json.Unmarshal(data, event)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: cannot read the workflow's event: %w", name, err)
	}
	return event, nil
}
