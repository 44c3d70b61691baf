package v4l2

import "time"

const (
	// exposureTimeUnit is that of V4L2_CID_EXPOSURE_ABSOLUTE.
	exposureTimeUnit = 100 * time.Microsecond
	// exposureMargin is the lines that sensors want between exposures, at most.
	exposureMargin = 32
)

// tegraControl returns nil on any other board. It minds the name too, since the
// numbers have moved between NVIDIA's releases.
func (c *Camera) tegraControl(id uint32, name string) *Control {
	if control := c.control(id); control != nil && control.name == name {
		// The driver puts the range's end one too high, and ignores that value.
		control.Most = max(control.Most-1, control.Least)
		return control
	}
	return nil
}

// OverrideMode has a Jetson start with the exposure and gain of its controls,
// where it would take the mode's own. Elsewhere it does nothing.
func (c *Camera) OverrideMode() { c.takeTegraControls() }

func (c *Camera) exposureControl() *Control {
	if control := c.control(idExposure, idExposureTime); control != nil {
		return control
	}
	return c.tegraControl(idTegraExposure, "exposure")
}

// secondsPerUnit returns what an exposure control counts, or 0 if that is unknown.
func (c *Camera) secondsPerUnit(exposure *Control) float64 {
	switch timing, hasLines := c.sensorTiming(); {
	case exposure.id == idExposureTime:
		return exposureTimeUnit.Seconds()
	case exposure.id == idTegraExposure:
		return time.Microsecond.Seconds()
	case hasLines:
		return 1 / timing.linesASecond
	}
	return 0
}

// isHeldByFrame reports whether a control is an exposure whose range ends with the frame.
func (c *Camera) isHeldByFrame(control *Control) bool {
	timing, hasLines := c.sensorTiming()
	return control.id == idExposure && hasLines && control.Most <= timing.lines
}

// Exposure is what auto-exposure steers.
type Exposure struct {
	// Time's range ends where it would lengthen the frame. Gain may be nil.
	Time, Gain *Control
	// SecondsPerUnit is what Time counts, or 0 if the driver does not tell.
	SecondsPerUnit float64
}

// TakeExposure switches the camera's own automatic exposure off, and returns its
// controls, if it has one for the time.
func (c *Camera) TakeExposure() (e Exposure, found bool) {
	if e.Time = c.exposureControl(); e.Time == nil {
		return e, false
	}
	for id, off := range map[uint32]int64{idAutoExposure: manualExposure, idAutoGain: 0} {
		if automatic := c.control(id); automatic != nil {
			_ = automatic.Set(off) // if it stays on, setting the exposure says so
		}
	}
	if e.Gain = c.control(idAnalogueGain, idGain); e.Gain == nil {
		e.Gain = c.tegraControl(idTegraGain, "gain")
	}
	if e.Time.id == idTegraExposure {
		c.takeTegraControls()
	}
	e.SecondsPerUnit = c.secondsPerUnit(e.Time)
	e.Time.Most = max(min(e.Time.Most, c.longestInFrame(e.Time)), e.Time.Least)
	return e, true
}

func (c *Camera) longestInFrame(exposure *Control) int64 {
	timing, hasLines := c.sensorTiming()
	switch period := c.Rate().Period(); {
	case exposure.id == idExposure && hasLines && exposure.Most >= timing.lines:
		return timing.lines - min(exposureMargin, timing.lines/8)
	case exposure.id == idExposure:
		// Most drivers keep the range within the frame themselves.
		return exposure.Most
	case period == 0:
		current, _ := exposure.Get()
		return current
	case exposure.id == idTegraExposure:
		// The margin, for a sensor of some thousand lines.
		return (period - period/32).Microseconds()
	default:
		return int64(period / exposureTimeUnit)
	}
}

// Patience returns how long to wait for a frame before saying that none comes.
func (c *Camera) Patience() time.Duration {
	longest := c.Rate().Period()
	if exposure := c.exposureControl(); exposure != nil {
		value, _ := exposure.Get()
		longest = max(longest, time.Duration(float64(value)*c.secondsPerUnit(exposure)*float64(time.Second)))
	}
	// A sensor may discard its first frame.
	return 3*time.Second + 2*longest
}
