package camera

import (
	"errors"
	"time"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/v4l2"
)

// captureTiming places a camera's frames in the stream.
type captureTiming struct {
	// duration is NoTime where the driver states no rate.
	duration time.Duration

	hasPrevious bool
	sequence    uint32
	// The previous frame's time, and the time that the next one must be after.
	previous, delivered time.Duration

	number           int64
	passed, lost     uint64
	isGap, isFailing bool
}

func (t *captureTiming) restart() {
	t.hasPrevious, t.isGap, t.delivered = false, true, gstbridge.NoTime
}

func (c *camera) setRate(rate v4l2.Rate) {
	c.timing.duration = gstbridge.NoTime
	if period := rate.Period(); period > 0 {
		c.timing.duration = period
		c.setPeriod(period)
	}
}

func (c *camera) setPeriod(period time.Duration) {
	c.Lock()
	isNew := c.period != period
	c.period = period
	c.Unlock()
	if isNew {
		c.PostLatency()
	}
}

// Latency is one frame, which is stamped when it starts; the driver's queue
// holds several.
func (c *camera) Latency() (least, most time.Duration) {
	c.Lock()
	defer c.Unlock()
	if c.period == 0 {
		return 0, gstbridge.NoTime
	}
	return c.period, v4l2.BufferCount * c.period
}

// admit stamps a frame, or refuses one that is damaged or stale.
func (c *camera) admit(frame v4l2.Frame) (gstbridge.Capture, bool) {
	t, now := &c.timing, c.RunningTime()
	captured := now
	if now != gstbridge.NoTime {
		captured = max(0, now-frame.Age)
	}
	missed := c.countMissed(frame.Sequence, captured)
	if frame.IsDamaged {
		missed++
		if !t.isFailing {
			c.Warn(gstbridge.ReadFailed.Wrap(errors.New(
				"dropping a frame that the driver marked as damaged. If this goes on, check the camera's cable and the kernel's log")))
		}
	}
	t.isFailing = frame.IsDamaged
	if missed > 0 {
		t.lost, t.isGap = t.lost+missed, true
		c.PostLost(captured, t.passed, t.lost)
	}
	// Frames that waited in the driver during a pause belong to no running time.
	if frame.IsDamaged || now != gstbridge.NoTime && captured <= t.delivered {
		t.isGap = true
		return gstbridge.Capture{}, false
	}
	capture := gstbridge.Capture{
		Stamp: gstbridge.Stamp{Time: captured, Duration: t.duration, Number: t.number},
		Data:  frame.Data, Release: frame.Release, Copy: frame.WouldStarve, ReadOnly: frame.IsReadOnly, Discont: t.isGap,
	}
	t.delivered, t.isGap = captured, false
	t.passed++
	return capture, true
}

// countMissed follows the sequence numbers, and returns the frames skipped.
func (c *camera) countMissed(sequence uint32, captured time.Duration) (missed uint64) {
	t := &c.timing
	// Some drivers never count, or start again.
	if step := int32(sequence - t.sequence); t.hasPrevious && step > 1 {
		missed = uint64(step - 1)
	}
	if t.hasPrevious || t.passed > 0 {
		t.number += int64(missed) + 1
	}
	// With no latency at all, a sink would drop every frame as late.
	if least, _ := c.Latency(); t.hasPrevious && least == 0 && t.previous > 0 && captured > t.previous {
		c.setPeriod((captured - t.previous) / time.Duration(missed+1))
	}
	t.hasPrevious, t.sequence, t.previous = true, sequence, captured
	return missed
}
