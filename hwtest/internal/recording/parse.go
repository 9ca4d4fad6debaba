package recording

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
	"github.com/driverlint/driverlint/internal/text"
)

// An Error is what is wrong with one line of a file.
type Error struct {
	Line int
	Err  error
}

func (e *Error) Error() string { return fmt.Sprintf("%d: %v", e.Line, e.Err) }

// Limits that keep a small file from filling the memory or holding a run up.
const (
	maxData  = 64 << 20
	maxDelay = time.Hour
)

type parser struct {
	*Recording
	script   *Script
	comments []string
	tests    map[string]bool
	line     int
	data     int
}

// Parse reads a file's text.
func Parse(source string) (*Recording, *Error) {
	p := &parser{Recording: &Recording{Device: Identity{VID: plan.Any, PID: plan.Any, Interface: plan.Any}}, tests: map[string]bool{}}
	read := p.header
	for line := range strings.Lines(source) {
		p.line++
		switch line = strings.TrimSpace(line); {
		case line == "" || line == preamble:
		case line[0] == '#':
			p.comments = append(p.comments, line)
		default:
			if err := read(cutWord(line)); err != nil {
				return nil, &Error{p.line, err}
			}
			read = p.statement
		}
	}
	if p.Device.Protocol == "" {
		return nil, &Error{max(1, p.line), errors.New("the recording names no device")}
	}
	p.Trailer = p.comments
	return p.Recording, nil
}

func (p *parser) header(word, rest string) error {
	kind, version := cutWord(rest)
	if word != "driverlint" || kind != "recording" {
		return fmt.Errorf(`this is not a recording, which starts with "driverlint recording %d"`, Version)
	}
	if version != strconv.Itoa(Version) {
		return fmt.Errorf("the format's version is %q, and this driverlint reads %d; upgrade it", text.Clip(version, 20), Version)
	}
	return nil
}

func (p *parser) takeComments() []string {
	comments := p.comments
	p.comments = nil
	return comments
}

func (p *parser) statement(word, rest string) (err error) {
	switch {
	case p.Device.Protocol == "":
		if word != "device" || !slices.Contains([]string{plan.Serial, plan.HID, plan.TCP}, rest) {
			return errors.New(`expected "device" and serial, hid or tcp`)
		}
		p.Device.Protocol, p.Comments = rest, p.takeComments()
	case word == "checks" && rest == "":
		return p.begin("")
	case word == "test":
		name, err := strconv.Unquote(rest)
		if err != nil || name == "" {
			return errors.New("a test needs its name, in quotes")
		}
		return p.begin(name)
	case p.script == nil:
		return p.identity(word, rest)
	case word == "baud":
		p.script.Baud, err = number(word, rest, 1<<31-1)
	default:
		return p.event(Event{Kind: Kind(word), Line: p.line}, rest)
	}
	return err
}

func (p *parser) begin(test string) error {
	if p.tests[test] {
		return errors.New("this was recorded further up too; remove one of the two")
	}
	p.tests[test], p.script = true, &Script{Comments: p.takeComments(), Test: test, Line: p.line}
	p.Scripts = append(p.Scripts, p.script)
	return nil
}

func number(name, word string, highest int) (int, error) {
	n, err := strconv.ParseInt(word, 0, 64)
	if err != nil || n < 0 || n > int64(highest) {
		return 0, fmt.Errorf("%s %q is not a number from 0 to %d", name, text.Clip(word, 20), highest)
	}
	return int(n), nil
}

func (p *parser) identity(word, rest string) (err error) {
	d := &p.Device
	p.Comments = append(p.Comments, p.takeComments()...)
	switch word {
	case "vid":
		d.VID, err = number(word, rest, 0xFFFF)
	case "pid":
		d.PID, err = number(word, rest, 0xFFFF)
	case "interface":
		d.Interface, err = number(word, rest, 255)
	case "siblings":
		for field := range strings.FieldsSeq(rest) {
			sibling, err := number("interface", field, 255)
			if err != nil {
				return err
			}
			d.Siblings = append(d.Siblings, sibling)
		}
	case "serial":
		d.Serial, err = p.text(rest, false)
	case "manufacturer":
		d.Manufacturer, err = p.text(rest, false)
	case "product":
		d.Product, err = p.text(rest, false)
	case "chosen":
		d.Named = true
	default:
		err = fmt.Errorf("%q is not vid, pid, interface, siblings, serial, manufacturer, product, chosen, checks or test", text.Clip(word, 20))
	}
	return err
}

// text checks data, and returns it without its comment.
func (p *parser) text(source string, mayVary bool) (string, error) {
	data, comment, err := compile(source, func(string) string { return "-" })
	switch p.data += len(data); {
	case err != nil:
		return "", err
	case len(data) == 0:
		return "", errors.New("the line has no bytes")
	case data.wild() && !mayVary:
		return "", errors.New("only what the driver sends may have wildcards; give each byte that the device sends")
	case p.data > maxData:
		return "", fmt.Errorf("the recording stands for more than %d MiB", maxData>>20)
	case comment != "":
		p.comments = append(p.comments, comment)
	}
	return strings.TrimSpace(strings.TrimSuffix(source, comment)), nil
}

func (p *parser) event(e Event, rest string) (err error) {
	events := p.script.Events
	switch e.Kind {
	case Step:
		e.Text = rest
	case Opened:
		if rest != "" {
			return errors.New(`nothing may follow "open"`)
		}
	case Answer:
		if len(events) == 0 || events[len(events)-1].Kind != Poll && events[len(events)-1].Kind != Answer {
			return errors.New("an answer must follow its poll")
		}
		fallthrough
	case Sent, Received, Poll:
		if rest, err = p.options(&e, rest); err == nil && (!e.HungUp || rest != "") {
			e.Text, err = p.text(rest, e.Kind == Sent || e.Kind == Poll)
		}
	default:
		return fmt.Errorf("%q is not sent, received, poll, answer, open, step, baud, checks or test", text.Clip(string(e.Kind), 20))
	}
	e.Comments = p.takeComments()
	p.script.Events = append(p.script.Events, e)
	return err
}

// options reads the words between an event's kind and its data.
func (p *parser) options(e *Event, source string) (data string, err error) {
	fromDevice := e.Kind == Received || e.Kind == Answer
	for err == nil {
		word, rest := cutWord(source)
		switch {
		case word == "feature" && p.Device.Protocol == plan.HID:
			e.Feature = true
		case word == "refused" && e.Feature && fromDevice:
			e.Refused = true
		case word == "hangup" && p.Device.Protocol == plan.TCP && fromDevice && rest == "":
			e.HungUp = true
		case word == "on" && e.Feature:
			word, rest = cutWord(rest)
			e.Sibling, err = number("interface", word, 255)
			e.Sibling++
		case word == "after" && e.Kind != Sent:
			word, rest = cutWord(rest)
			if e.After, err = time.ParseDuration(word); err != nil || e.After < 0 || e.After > maxDelay {
				err = fmt.Errorf("%q is not a delay such as 200ms, of an hour at most", text.Clip(word, 20))
			}
		default:
			return source, nil
		}
		source = rest
	}
	return "", err
}
