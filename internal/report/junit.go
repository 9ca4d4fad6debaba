package report

import (
	"encoding/xml"
	"fmt"
	"io"
	"strings"

	"github.com/driverlint/driverlint/internal/text"
	"github.com/driverlint/driverlint/lint"
)

type junitOutcome struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr,omitempty"`
	Text    string `xml:",chardata"`
}

type junitCase struct {
	Class   string        `xml:"classname,attr"`
	Name    string        `xml:"name,attr"`
	File    string        `xml:"file,attr,omitempty"`
	Line    int           `xml:"line,attr,omitempty"`
	Seconds float64       `xml:"time,attr"`
	Failure *junitOutcome `xml:"failure"`
	Error   *junitOutcome `xml:"error"`
	Skipped *junitOutcome `xml:"skipped"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitCounts struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
	Skipped  int `xml:"skipped,attr"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitCounts
	Cases []junitCase `xml:"testcase"`
}

type junitReport struct {
	XMLName xml.Name `xml:"testsuites"`
	Name    string   `xml:"name,attr"`
	junitCounts
	Suites []*junitSuite `xml:"testsuite"`

	byName map[string]*junitSuite
	names  map[[2]string]int
}

// add puts a case in the suite of its class, under a name of its own: GitLab drops repeats.
func (j *junitReport) add(c junitCase) {
	if j.byName == nil {
		j.byName, j.names = map[string]*junitSuite{}, map[[2]string]int{}
	}
	c.Class, c.Name, c.File = text.Printable(c.Class), text.Printable(c.Name), text.Printable(c.File)
	suite := j.byName[c.Class]
	if suite == nil {
		suite = &junitSuite{Name: c.Class}
		j.byName[c.Class], j.Suites = suite, append(j.Suites, suite)
	}
	key := [2]string{c.Class, c.Name}
	if j.names[key]++; j.names[key] > 1 {
		c.Name += fmt.Sprintf(" (%d)", j.names[key])
	}
	suite.Cases = append(suite.Cases, c)
	for _, counts := range []*junitCounts{&suite.junitCounts, &j.junitCounts} {
		counts.Tests++
		switch {
		case c.Failure != nil:
			counts.Failures++
		case c.Error != nil:
			counts.Errors++
		case c.Skipped != nil:
			counts.Skipped++
		}
	}
}

func (j *junitReport) write(w io.Writer) {
	data, err := xml.MarshalIndent(j, "", "  ")
	if err != nil {
		panic(err) // these types always encode
	}
	write(w, xml.Header+strings.ReplaceAll(string(data), "##[", "##&#91;")+"\n")
}

// JUnit has a suite for each package and a case for each finding, which fails if the finding fails the run.
func JUnit(w io.Writer, r *Run) {
	j := &junitReport{Name: "driverlint"}
	for _, f := range r.Findings {
		fails := f.Severity == lint.Error || r.Strict && f.Severity == lint.Warning
		if !fails && f.Severity < r.Least {
			continue
		}
		f.File = r.FromRoot(f.File)
		c := junitCase{Class: r.FromRoot(f.Package), Name: f.Rule + " at " + Where(f.Location), File: f.File, Line: lineOf(f.Location)}
		if c.Output = f.Severity.String() + " at " + Where(f.Location) + ": " + f.Message + "; help: " + f.Hint; fails {
			c.Failure, c.Output = &junitOutcome{f.Message, f.Rule, c.Output}, ""
		}
		j.add(c)
	}
	for _, problem := range r.Problems {
		j.add(junitCase{Class: r.FromRoot(problem.File), Name: "can be checked", Error: &junitOutcome{Message: text.Printable(problem.Message)}})
	}
	for _, p := range r.Packages {
		if j.byName[text.Printable(r.FromRoot(p.Path))] == nil {
			j.add(junitCase{Class: r.FromRoot(p.Path), Name: "lint"})
		}
	}
	j.write(w)
}
