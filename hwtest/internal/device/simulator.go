package device

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"
	"sync"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// A Simulation is a device that answers by a plan's rules. Its state outlasts a connection.
type Simulation struct {
	Rules []plan.Rule

	mu    sync.Mutex
	state string
}

// A simulator is one connection to a Simulation.
type simulator struct {
	*Simulation
	reports bool // each write stands alone
	replies *queue
	pending []byte // the bytes that no rule has consumed
	feature []byte // the reply to the last feature report
}

// Open stands in for the function of that name.
func (device *Simulation) Open(info Info, _ *plan.Device) (Port, error) {
	s := &simulator{Simulation: device, reports: info.Protocol == plan.HID, replies: newQueue()}
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, rule := range s.Rules {
		if rule.Open {
			s.fire(rule, s.replies.put)
		}
	}
	return s, nil
}

// Restart puts the device in its first state, as losing power would.
func (device *Simulation) Restart() {
	device.mu.Lock()
	defer device.mu.Unlock()
	device.state = ""
}

func (s *simulator) applies(rule plan.Rule) bool { return rule.In == "" || rule.In == s.state }

func (s *simulator) fire(rule plan.Rule, reply func([]byte)) {
	act := func() {
		if rule.Goto != "" {
			s.state = rule.Goto
		}
		if rule.Reply != nil {
			reply(rule.Reply)
		}
	}
	if rule.After == 0 {
		act()
		return
	}
	time.AfterFunc(rule.After, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if rule.Open && rule.Goto != "" {
			s.pending = nil // a board that was still starting has not heard this
		}
		act()
	})
}

// consume fires rules until none matches, and returns what is left. The bytes before a match get
// their own turn first, so that the answers do not depend on how writes were joined.
func (s *simulator) consume(data []byte, reply func([]byte)) []byte {
	for i := 0; i < len(s.Rules) && len(data) > 0; i++ {
		rule := s.Rules[i]
		if rule.When == nil || !s.applies(rule) {
			continue
		}
		if start, end, ok := rule.When.Find(data); ok && end > 0 {
			if s.reports {
				s.fire(rule, reply)
				return nil
			}
			if rest := s.consume(data[:start], reply); len(rest) < start {
				end = start - len(rest) // the state may have changed, so match again from there
			} else {
				s.fire(rule, reply)
			}
			data, i = data[end:], -1
		}
	}
	return data
}

func (s *simulator) Write(data []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.reports || slices.ContainsFunc(s.Rules, func(rule plan.Rule) bool { return s.isWhole(rule, data) }) {
		s.pending = nil
	}
	s.pending = s.consume(append(s.pending, data...), s.replies.put)
	// Frames that no rule answers must not pile up, or each write would search them all again.
	keep := 0
	for _, rule := range s.Rules {
		if rule.When != nil {
			keep = max(keep, cmp.Or(len(rule.When.Bytes), 4096))
		}
	}
	s.pending = s.pending[max(0, len(s.pending)-keep):]
	return nil
}

func (s *simulator) isWhole(rule plan.Rule, write []byte) bool {
	if rule.When == nil || !rule.When.Exact || !s.applies(rule) {
		return false
	}
	_, _, ok := rule.When.Find(write)
	return ok
}

func (s *simulator) SetFeature(report []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.consume(report, func(reply []byte) { s.feature = reply })
	return nil
}

func (s *simulator) GetFeature(id byte, size int) ([]byte, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	report := s.feature
	for _, rule := range s.Rules {
		if !rule.Open && rule.When == nil && rule.Feature == int(id) && s.applies(rule) {
			rule.After = 0
			s.fire(rule, func(reply []byte) { report = reply })
			break
		}
	}
	if report == nil {
		return nil, errors.New("the simulator has no rule for this feature report")
	}
	return report[:min(size, len(report))], nil
}

func (s *simulator) Read() ([]byte, error) { return s.replies.get() }

func (s *simulator) Close() error {
	s.replies.end(fs.ErrClosed)
	return nil
}
