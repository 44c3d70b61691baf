package parse

import (
	"fmt"
	"math"
	"time"

	"bayerunpack/internal/gstbridge"
)

const (
	// A stretch is long enough to even out how a pipe's writer buffers.
	stretchFrames, stretchTime = 3, 400 * time.Millisecond
	// One stall is no rate, so several stretches in a row must be slow, and add up to a lag that shows.
	slowStretches, leastLag = 3, 250 * time.Millisecond
)

// mark is a stream's progress.
type mark struct {
	frames int64
	at     time.Time
	waited time.Duration // for upstream
}

// pace watches whether a pipe's frames come slower than they are stamped.
type pace struct {
	stretchStart, slowSince mark
	slow                    int // stretches in a row
	hasWarned               bool
}

// check returns, once, the warning for frames that are stamped at a rate.
func (p *pace) check(now mark, stamped gstbridge.Fraction) error {
	from := p.stretchStart
	took := now.at.Sub(from.at)
	switch {
	case from.at.IsZero():
		p.stretchStart, p.slowSince = now, now
		return nil
	case p.hasWarned, now.frames-from.frames < stretchFrames, took < stretchTime:
		return nil
	}
	lag := func(since mark) time.Duration {
		return now.at.Sub(since.at) - timeline{rate: stamped}.timeOf(now.frames-since.frames)
	}
	p.stretchStart = now
	// If we did not spend most of the time waiting, it is downstream that is slow.
	if p.slow++; lag(from) < took/50 || now.waited-from.waited < took/2 {
		p.slow, p.slowSince = 0, now
	}
	if p.hasWarned = p.slow >= slowStretches && lag(p.slowSince) >= leastLag; !p.hasWarned {
		return nil
	}
	rate := float64(now.frames-p.slowSince.frames) / now.at.Sub(p.slowSince.at).Seconds()
	advice := fmt.Sprintf("%.0f/1", rate)
	if rate < 1 {
		advice = fmt.Sprintf("1/%.0f", math.Round(1/rate))
	}
	return fmt.Errorf("the frames come at %.2g a second, but are stamped at %d/%d, so a video sink drops them and a recording plays too fast. "+
		"Set framerate=%s, or whatever the camera's rate is", rate, stamped.Num, stamped.Den, advice)
}
