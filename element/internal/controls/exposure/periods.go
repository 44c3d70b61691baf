package exposure

import "math"

// slack is how much more gain than it needs a setting may keep. A gain whose law
// is not learnt yet could otherwise go to and fro between two exposures.
const slack = 0.2

// isInPeriods reports whether a level takes an exposure of a period or more.
func (c *Controller) isInPeriods(level float64) bool {
	return c.period > 0 && min(math.Exp(level), float64(c.exposure.Most)) >= c.period
}

// wholePeriods returns the exposure for a count of periods, or for the nearest count in range.
func (c *Controller) wholePeriods(count float64) int64 {
	least, most := math.Ceil(float64(c.exposure.Least)/c.period), math.Floor(float64(c.exposure.Most)/c.period)
	ideal := min(max(count, least, 1), most) * c.period
	return c.exposure.nearest(ideal, ideal, func(exposure int64) float64 { return float64(exposure) })
}

func (c *Controller) makesBands(exposure int64) bool {
	level := exposureLevel(exposure)
	return c.isInPeriods(level) && exposure != c.exposureFor(level)
}

// settingInPeriods takes the periods that fit in a level, and gain for the rest.
// It takes one more where the gain is too coarse to do as well.
func (c *Controller) settingInPeriods(level float64) Setting {
	count := math.Floor(math.Exp(level) / c.period)
	shorter, longer := c.wholePeriods(count), c.wholePeriods(count+1)
	if c.mayKeepExposure(level) {
		shorter = min(shorter, c.setting.Exposure)
	}
	under := Setting{shorter, c.gain.valueFor(level - exposureLevel(shorter))}
	if math.Abs(exposureLevel(longer)-level) < math.Abs(c.level(under)-level)-tolerance {
		return Setting{longer, c.gain.Least}
	}
	return c.withGain(shorter, level)
}

func (c *Controller) mayKeepExposure(level float64) bool {
	shortest := c.wholePeriods(math.Floor(math.Exp(level-slack) / c.period))
	return c.gain.Most > c.gain.Least && c.setting.Exposure >= shortest && !c.makesBands(c.setting.Exposure)
}

// tryGain is for when no setting promises to be better. The gain's steps may be
// finer than they are first taken to be, and only one of them can show that.
func (c *Controller) tryGain(change float64) Setting {
	next := Setting{c.setting.Exposure, c.setting.Gain + max(c.gain.Step, 1)}
	isUnknown := c.period > 0 && !c.hasTriedGain && !c.gain.isTaught()
	if !isUnknown || change < tolerance || next.Gain > c.gain.Most {
		return c.setting
	}
	c.hasTriedGain = true
	return next
}
