package hwtest

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/driverlint/driverlint/hwtest/internal/device"
)

// A cell is one byte to show.
type cell struct {
	value        byte
	wild, secret bool
}

const (
	shownBytes     = 24
	shownExchanges = 8
)

// row shows some bytes, from an offset, in hex and as text.
func row(cells []cell, from int) string {
	if len(cells) <= from {
		return "(nothing)"
	}
	var hex []string
	var text []byte
	for _, c := range cells[min(from, len(cells)):min(from+shownBytes, len(cells))] {
		switch {
		case c.secret:
			hex, text = append(hex, "**"), append(text, '*')
		case c.wild:
			hex, text = append(hex, "??"), append(text, '?')
		case c.value == '\r' || c.value == '\n' || c.value >= ' ' && c.value <= '~':
			hex, text = append(hex, fmt.Sprintf("%02X", c.value)), append(text, c.value)
		default:
			hex, text = append(hex, fmt.Sprintf("%02X", c.value)), append(text, '.')
		}
	}
	line := strings.Join(hex, " ") + "  " + strconv.Quote(string(text))
	if len(cells) > len(hex) {
		line += fmt.Sprintf("  (bytes %d to %d of %d)", from, from+len(hex)-1, len(cells))
	}
	return line
}

func (s *secrets) cells(data []byte) []cell {
	cells := make([]cell, len(data))
	for i, hidden := range s.within(data) {
		cells[i] = cell{value: data[i], secret: hidden}
	}
	return cells
}

// cellsOf masks each direction as one stream, since a secret may be split over several writes.
func (s *secrets) cellsOf(log []device.Exchange) [][]cell {
	all := make([][]cell, len(log))
	for _, sent := range []bool{true, false} {
		var stream []byte
		for _, e := range log {
			if e.Sent == sent {
				stream = append(stream, e.Data...)
			}
		}
		cells := s.cells(stream)
		for i, e := range log {
			if e.Sent == sent {
				all[i], cells = cells[:len(e.Data)], cells[len(e.Data):]
			}
		}
	}
	return all
}

// describe shows the expected and the actual bytes, if the error has them, and the last exchanges.
func (t *traffic) describe(err error, secrets *secrets) []string {
	log, _ := t.wire.Log()
	cells := secrets.cellsOf(log)
	var lines []string
	if m := (*mismatch)(nil); errors.As(err, &m) {
		lines = m.describe(cells, secrets)
	} else if d := (*departure)(nil); errors.As(err, &d) {
		lines = d.describe(secrets)
	}
	if t.frozen > 0 {
		log = log[:t.frozen]
	}
	if len(log) > 0 {
		lines = append(lines, "last exchanges:")
	}
	for i := max(0, len(log)-shownExchanges); i < len(log); i++ {
		direction := map[bool]string{true: "sent", false: "received"}[log[i].Sent]
		if log[i].Feature {
			direction += " feature"
		}
		lines = append(lines, fmt.Sprintf("  %7.3fs %-8s %s", log[i].At.Seconds(), direction, row(cells[i], 0)))
	}
	return lines
}

func (m *mismatch) describe(cells [][]cell, secrets *secrets) []string {
	best, agreed := m.closest()
	var actual []cell
	for _, place := range best.places {
		actual = append(actual, cells[place.exchange][place.offset])
	}
	if m.pattern.Bytes == nil {
		return []string{"expected /" + secrets.line(m.pattern.Regex) + "/", "actual   " + row(actual, 0)}
	}
	expected := secrets.cells(m.pattern.Bytes)
	for i := range expected {
		expected[i].wild = m.pattern.Wild[i]
	}
	if agreed == len(expected) && (len(actual) == agreed || !m.pattern.Exact) {
		maskBoth(expected, actual)
		return []string{"forbidden " + row(expected, 0)}
	}
	return compare(expected, actual, agreed)
}

// maskBoth allows for this: where one side is a secret, the other is nearly that.
func maskBoth(expected, actual []cell) {
	for i := range min(len(expected), len(actual)) {
		if expected[i].secret || actual[i].secret {
			expected[i].secret, actual[i].secret = true, true
		}
	}
}

// compare shows two rows, and marks the first byte that differs.
func compare(expected, actual []cell, agreed int) []string {
	maskBoth(expected, actual)
	from := max(0, agreed-shownBytes*2/3)
	lines := []string{"expected " + row(expected, from), "actual   " + row(actual, from)}
	if len(actual) > 0 {
		lines = append(lines, fmt.Sprintf("         %s^^ byte %d", strings.Repeat("   ", agreed-from), agreed))
	}
	return lines
}
