package parse

import (
	"slices"
	"strings"
	"testing"
	"time"
)

func TestOnlyASteadilySlowSourceIsWarnedOf(t *testing.T) {
	const ms = time.Millisecond
	for _, c := range []struct {
		name      string
		intervals []time.Duration // repeated
		busy      time.Duration   // of each, downstream
		want      string
	}{
		{"10 a second", []time.Duration{100 * ms}, 5 * ms, "framerate=10/1"},
		{"24 a second", []time.Duration{41667 * time.Microsecond}, 5 * ms, "framerate=24/1"},
		{"one in 5 seconds", []time.Duration{5000 * ms}, 5 * ms, "framerate=1/5"},
		{"in bursts", []time.Duration{0, 0, 0, 400 * ms}, 0, "framerate=10/1"},
		{"25 a second, with jitter", []time.Duration{20 * ms, 70 * ms, 30 * ms, 10 * ms, 70 * ms}, 5 * ms, ""},
		{"30 a second", []time.Duration{33 * ms}, 5 * ms, ""},
		{"stalls", append(slices.Repeat([]time.Duration{40 * ms}, 50), 3000*ms), 5 * ms, ""},
		{"a slow encoder", []time.Duration{100 * ms}, 90 * ms, ""},
	} {
		var p pace
		var warnings []string
		for now := (mark{at: time.Unix(1, 0)}); now.frames < 1000; now.frames++ {
			if err := p.check(now, defaultRate); err != nil {
				warnings = append(warnings, err.Error())
			}
			interval := c.intervals[int(now.frames)%len(c.intervals)]
			now.at, now.waited = now.at.Add(interval), now.waited+interval-c.busy
		}
		if len(warnings) != min(len(c.want), 1) || !strings.Contains(strings.Join(warnings, ""), c.want) {
			t.Errorf("%s: got %q, want %q", c.name, warnings, c.want)
		}
	}
}
