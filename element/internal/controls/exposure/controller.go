// Package exposure steers a raw sensor's exposure and gain from its frames. It
// is plain Go, and knows no device.
package exposure

import (
	"math"

	"bayerunpack/unpack"
)

const (
	// target is the mean above black, as a share of the range above black.
	target = 1.0 / 6
	// delay is how many frames after a write may still have the old setting, the
	// one in progress among them.
	delay = 3
	// maxFactor limits a step, since a black or a white frame tells only its direction.
	maxFactor = 16
	// maxProbes is how often a step is spent on finding the black level.
	maxProbes = 3

	// Errors are logarithms. One under tolerance is left, and one under
	// flicker is averaged over some frames first.
	tolerance, flicker = 0.05, 0.25
	// A mean nearer to black than this is too noisy to learn from.
	leastSignal = 0.002
	// A step must promise to gain this much.
	leastProgress = 0.01
)

// Range is a control's. A camera without a gain has one whose ends are equal.
type Range struct{ Least, Most, Step int64 }

// nearest returns the value on either side of an ideal one whose level is nearer to that wanted.
func (r Range) nearest(ideal, wanted float64, level func(int64) float64) int64 {
	step := max(r.Step, 1)
	top := r.Least + (r.Most-r.Least)/step*step
	below := r.Least + int64(min(max(ideal-float64(r.Least), 0), float64(top-r.Least)))/step*step
	if above := min(below+step, top); math.Abs(level(above)-wanted) < math.Abs(level(below)-wanted) {
		return above
	}
	return below
}

// Limits are the settings that the controller may choose.
type Limits struct {
	Exposure, Gain Range
	// Period is that of a flickering light, in the exposure's unit, or 0. Longer
	// exposures are whole numbers of it, so that every row gets as much light.
	Period float64
}

// Setting is a value for each control. The picture is taken to be proportional
// to the exposure; of the gain, only that more is brighter.
type Setting struct{ Exposure, Gain int64 }

// Controller keeps the frames' mean at a sixth of the range above black. It
// raises the gain only when the exposure is at its most, or to fill in between
// whole periods of the light. The zero value is ready for Start.
type Controller struct {
	sampler      *sampler
	exposure     Range
	period       float64
	gain         gainModel
	black        blackLevel
	probes       int
	hasTriedGain bool

	setting Setting
	// wait is the frames still to come that were taken before the setting.
	wait int
	// now is the frame in hand. before is the one that led to the setting, if hasStepped.
	now, before       reading
	hasStepped, isNew bool
	// arrival is the error of the setting's first frame, and drift the recent ones' average.
	arrival, drift float64
}

// Start takes up a stream, or takes it up again after something else has set the
// controls. What is known of the sensor is kept.
func (c *Controller) Start(frame unpack.Frame, limits Limits, current Setting) (err error) {
	if c.sampler, err = newSampler(frame); err != nil {
		return err
	}
	if c.gain.span == 0 || c.gain.Range != limits.Gain {
		c.gain = newGainModel(limits.Gain)
	}
	c.exposure, c.period, c.setting = limits.Exposure, limits.Period, current
	c.wait, c.hasStepped, c.isNew = delay, false, true
	return nil
}

// Frame takes in turn each frame that was finished after the last write, and says
// when to write a new setting.
func (c *Controller) Frame(data []byte) (next Setting, mustWrite bool) {
	if c.wait > 0 {
		c.wait--
		return c.setting, false
	}
	samples, err := c.sampler.read(c.now.samples[:0], data)
	if err != nil {
		return c.setting, false // a short frame
	}
	c.now.Setting, c.now.samples = c.setting, samples
	c.now.summarise()
	if c.isNew && c.hasStepped {
		c.learn()
	}
	if next = c.choose(); next == c.setting {
		c.isNew = false
		return next, false
	}
	c.before, c.now = c.now, c.before
	c.setting, c.wait, c.hasStepped, c.isNew = next, delay, true, true
	return next, true
}

// learn takes what the last step shows of the black level and of the gain.
func (c *Controller) learn() {
	before, now := &c.before, &c.now
	c.black.learn(before, now)

	black := min(c.black.in(before), c.black.in(now))
	first, second, isExact := unclippedMeans(before, now)
	if min(first, second)-black < leastSignal {
		first, second, isExact = before.mean, now.mean, before.clippedShare+now.clippedShare == 0
	}
	expected := c.gain.level(now.Gain) - c.gain.level(before.Gain)
	if min(first, second)-black < leastSignal || before.Gain == now.Gain {
		return
	}
	effect := math.Log((second-black)/(first-black)) - exposureLevel(now.Exposure) + exposureLevel(before.Exposure)
	// More is brighter, so the light must have changed, or a small effect may be all its doing.
	isClear := effect*math.Copysign(1, expected) >= tolerance
	// A small step shows the light's own drift as much as the gain.
	switch isLarge := max(math.Abs(effect), math.Abs(expected)) > flicker; {
	case !isExact && effect/expected <= 1:
	case isLarge && isClear:
		c.gain.learn(before.Gain, now.Gain, effect)
	case c.period > 0 && !c.gain.isTaught() && math.Abs(expected) > tolerance:
		// Between whole periods there may never be a large step.
		c.gain.learn(before.Gain, now.Gain, expected*max(effect/expected, 1.0/3))
	}
}

func exposureLevel(exposure int64) float64 { return math.Log(float64(max(exposure, 1))) }

func (c *Controller) level(s Setting) float64 {
	return exposureLevel(s.Exposure) + c.gain.level(s.Gain)
}

// errorOf returns how far a reading's mean is under the target, and the change of
// level that should mend that.
func (c *Controller) errorOf(r *reading) (shortfall, change float64) {
	black := c.black.in(r)
	wanted := target * (1 - black)
	signal := max(r.mean-black, wanted/maxFactor)
	shortfall = math.Log(wanted / signal)
	// Clipped samples do not follow the level, so the others must move further.
	change = 2 * shortfall
	if stuck := r.clippedPart - r.clippedShare*black; stuck < min(wanted, signal) {
		change = max(math.Log((wanted-stuck)/(signal-stuck)), min(change, 0))
	}
	return shortfall, min(max(change, -math.Log(maxFactor)), math.Log(maxFactor))
}

func (c *Controller) choose() Setting {
	shortfall, change := c.errorOf(&c.now)
	if c.isNew {
		c.arrival, c.drift = shortfall, shortfall
	}
	c.drift += (shortfall - c.drift) / 8
	if probe, isWorthIt := c.probe(change); isWorthIt {
		return probe
	}
	if c.makesBands(c.setting.Exposure) {
		return c.settingFor(c.level(c.setting) + change)
	}
	if math.Abs(shortfall) < flicker {
		if min(math.Abs(c.drift), math.Abs(shortfall)) < tolerance {
			return c.setting
		}
		change *= min(c.drift/shortfall, 1)
	}
	wanted := c.level(c.setting) + change
	next := c.settingFor(wanted)
	if math.Abs(wanted-c.level(next)) > math.Abs(change)-leastProgress {
		return c.tryGain(change)
	}
	// The target may lie between two coarse settings: stay at the better one.
	if isSameScene := math.Abs(shortfall-c.arrival) < tolerance; c.hasStepped && next == c.before.Setting && isSameScene {
		if there, _ := c.errorOf(&c.before); math.Abs(there) > math.Abs(shortfall)-leastProgress {
			return c.setting
		}
	}
	return next
}

// probe returns a step of the exposure alone while the black level is unknown:
// towards the target if that is far enough, and otherwise to a half.
func (c *Controller) probe(change float64) (next Setting, isWorthIt bool) {
	if c.black.isKnown || c.probes >= maxProbes || c.now.mean == 0 || c.now.clippedShare > 0.5 {
		return next, false
	}
	current := exposureLevel(c.setting.Exposure)
	for _, step := range []float64{min(change, math.Log(4)), -math.Ln2, math.Ln2} {
		next = Setting{c.exposureFor(current + step), c.setting.Gain}
		if math.Abs(exposureLevel(next.Exposure)-current) > math.Log(probeRatio) {
			c.probes++
			return next, true
		}
	}
	return next, false
}

// exposureFor returns the nearest exposure that may be chosen.
func (c *Controller) exposureFor(level float64) int64 {
	if c.isInPeriods(level) {
		return c.wholePeriods(math.Round(math.Exp(level) / c.period))
	}
	return c.exposure.nearest(max(math.Exp(level), 1), level, exposureLevel)
}

func (c *Controller) settingFor(level float64) Setting {
	if c.isInPeriods(level) {
		return c.settingInPeriods(level)
	}
	exposure := c.exposureFor(level)
	if exposure+max(c.exposure.Step, 1) <= c.exposure.Most {
		return Setting{exposure, c.gain.Least}
	}
	return c.withGain(exposure, level)
}

// withGain makes up a level with the gain, as far as that goes.
func (c *Controller) withGain(exposure int64, level float64) Setting {
	return Setting{exposure, min(c.gain.valueFor(level-exposureLevel(exposure)), c.gain.reach(c.setting.Gain))}
}
