package hwtest

import (
	"context"
	"fmt"
	"time"

	"github.com/driverlint/driverlint/hwtest/internal/device"
	"github.com/driverlint/driverlint/hwtest/internal/host"
	"github.com/driverlint/driverlint/hwtest/internal/plan"
)

// A position is a byte of the wire's log.
type position struct{ exchange, offset int }

// traffic checks the wire steps. A match consumes its direction's traffic up to its own end.
type traffic struct {
	wire           *device.Wire
	background     []*plan.Pattern
	sent, received position
	// frozen is the log's length at the first failure, or 0. The teardown's traffic is no part of that.
	frozen int
	// startUp is the log's length when a step first drove the driver, or -1.
	startUp int
	// lastDriven is its length when a step last did.
	lastDriven int
	warn       func(*host.Failure)
}

// A view is unconsumed bytes that are matched together, with the place of each.
type view struct {
	data   []byte
	places []position
}

func (v *view) add(log []device.Exchange, from position) {
	for offset, b := range log[from.exchange].Data[from.offset:] {
		v.data, v.places = append(v.data, b), append(v.places, position{from.exchange, from.offset + offset})
	}
}

// without cuts out the background, which a bridge may have joined to other writes.
func (v view) without(background []*plan.Pattern) view {
	for _, pattern := range background {
		var kept view
		for {
			start, end, found := pattern.Find(v.data)
			if !found || end == 0 {
				start, end = len(v.data), len(v.data)
			}
			kept.data, kept.places = append(kept.data, v.data[:start]...), append(kept.places, v.places[:start]...)
			if v = (view{v.data[end:], v.places[end:]}); len(v.data) == 0 {
				break
			}
		}
		v = kept
	}
	return v
}

// views returns one for each write or report if they stand alone, and otherwise one for the stream.
func (t *traffic) views(log []device.Exchange, sent, separately bool) []view {
	from := t.received
	if sent {
		from = t.sent
	}
	var views []view
	for ; from.exchange < len(log); from = (position{exchange: from.exchange + 1}) {
		var one view
		if log[from.exchange].Sent != sent {
			continue
		}
		if one.add(log, from); len(one.data) == 0 || sent && len(one.without(t.background).data) == 0 {
			continue
		}
		if separately || t.wire.Info.Protocol == plan.HID || views == nil {
			views = append(views, one)
		} else {
			views[0].add(log, from)
		}
	}
	return views
}

// find returns the position after the first match.
func (t *traffic) find(views []view, pattern *plan.Pattern, sent bool) (position, bool) {
	for _, whole := range views {
		candidates := []view{whole}
		if sent && len(t.background) > 0 {
			candidates = append(candidates, whole.without(t.background))
		}
		for _, v := range candidates {
			if _, end, found := pattern.Find(v.data); found && end > 0 {
				last := v.places[end-1]
				if t.wire.Info.Protocol == plan.HID {
					return position{exchange: last.exchange + 1}, true
				}
				return position{last.exchange, last.offset + 1}, true
			}
		}
	}
	return position{}, false
}

// A mismatch is a wire step that failed.
type mismatch struct {
	message string
	pattern *plan.Pattern
	actual  []view
}

func (m *mismatch) Error() string { return m.message }

func (t *traffic) expect(ctx context.Context, step plan.Step) error {
	sent, forbidden := step.Kind() != "received", step.Kind() == "not_sent"
	timeout := time.After(step.Timeout)
	for expired := false; ; time.Sleep(time.Millisecond) {
		log, changed := t.wire.Log()
		views := t.views(log, sent, step.Pattern.Exact)
		switch after, found := t.find(views, step.Pattern, sent); {
		case found && forbidden:
			return &mismatch{"the driver sent bytes that the plan forbids", step.Pattern, views}
		case found && sent:
			if t.sent = after; t.inStartUp(after) {
				t.warn(&host.Failure{Message: "a sent step matched bytes from the driver's start, which the step before it did not cause; match those first, in a sent step at the top of the test"})
			}
			return nil
		case found:
			t.received = after
			return nil
		case expired && forbidden:
			return nil
		case expired:
			return &mismatch{timedOut(sent, len(views) == 0, step.Timeout), step.Pattern, views}
		}
		select {
		case <-changed:
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-timeout:
			expired = true
		}
	}
}

// markDriven notes that a step is about to make the driver do something.
func (t *traffic) markDriven() {
	if t == nil {
		return
	}
	log, _ := t.wire.Log()
	if t.lastDriven = len(log); t.startUp < 0 {
		t.startUp = len(log)
	}
}

// inStartUp takes the position after a match.
func (t *traffic) inStartUp(after position) bool {
	return after.exchange < t.startUp || after.exchange == t.startUp && after.offset == 0
}

func timedOut(sent, nothing bool, limit time.Duration) string {
	switch {
	case sent && nothing:
		return fmt.Sprintf("the driver sent nothing more within %v", limit)
	case sent:
		return fmt.Sprintf("the driver did not send the expected bytes within %v", limit)
	case nothing:
		return fmt.Sprintf("the device was silent for %v", limit)
	}
	return fmt.Sprintf("the device did not send the expected bytes within %v", limit)
}

func (t *traffic) freeze() {
	if t != nil && t.frozen == 0 {
		log, _ := t.wire.Log()
		t.frozen = len(log)
	}
}

// closest returns the actual bytes that are most like the pattern, and how many at their start agree.
func (m *mismatch) closest() (best view, agreed int) {
	most := -1
	for _, v := range m.actual {
		for start := 0; start < min(len(v.data), 1<<16) && (start == 0 || !m.pattern.Exact); start++ {
			n := m.pattern.Agreement(v.data[start:])
			if start > 0 && n < 2 {
				continue
			}
			if alike := m.pattern.Likeness(v.data[start:]); alike > most {
				best, agreed, most = view{v.data[start:], v.places[start:]}, n, alike
			}
		}
	}
	return best, agreed
}
