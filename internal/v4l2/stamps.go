package v4l2

import (
	"time"

	"golang.org/x/sys/unix"
)

const (
	// earlyStart is how long before the stream's start a first frame may have begun.
	earlyStart = 100 * time.Millisecond
	// maxLag is v4l2src's limit too.
	maxLag = 10 * time.Second
)

// stampJudge believes a driver's timestamps until one cannot be true. Those of
// another clock would make every frame late, or look stale and stall the stream.
type stampJudge struct {
	previous     time.Duration
	isDiscounted bool
}

// age returns the time since a stamp, or 0. A fresh frame is one that was waited
// for; any other may have lain in the driver for long.
func (j *stampJudge) age(stamp, now time.Duration, isFresh bool) time.Duration {
	if stamp <= j.previous || stamp > now || isFresh && now-stamp > maxLag {
		j.isDiscounted = true
	}
	if j.previous = stamp; j.isDiscounted {
		return 0
	}
	return now - stamp
}

func monotonicNow() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) // Linux always has this clock
	return time.Duration(now.Nano())
}
