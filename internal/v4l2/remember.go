package v4l2

// timingControls are those that a sensor may reset with its format, in the order
// in which each limits the next.
var timingControls = []uint32{idHorizontalBlanking, idVerticalBlanking, idExposure}

// Remember returns a function that puts the links, formats, crops, flips and
// timing back as they are now, for when a mode turns out not to work.
func (c *Camera) Remember() (restore func()) {
	restoreGraph := func() {}
	if c.isGraphDriven && c.MayConfigure {
		c.media.refreshLinks()
		restoreGraph = c.pipeline.Remember()
	}
	restoreFlips := c.rememberControls(idHorizontalFlip, idVerticalFlip)
	restoreTiming := c.rememberControls(timingControls...)
	restoreTegra := c.rememberTegraControls()
	format, _ := c.format()
	rate := c.Rate()
	return func() {
		// What another program has done since is its own.
		if hasBuffers(c.fd, true) || c.media != nil && c.checkIdle(false) != nil {
			return
		}
		// First, since a sensor takes only the order that its flips make.
		restoreFlips()
		restoreGraph()
		if now, err := c.format(); err == nil && now != format {
			again := format
			_ = ioctl(c.fd, vidiocSetFormat, &again)
		}
		restoreTiming()
		restoreTegra()
		c.SetRate(rate)
	}
}

// rememberControls returns a function that gives some controls their present values again.
func (c *Camera) rememberControls(ids ...uint32) (restore func()) {
	values := map[uint32]int64{}
	for _, id := range ids {
		if control := c.control(id); control != nil {
			if value, err := control.Get(); err == nil {
				values[id] = value
			}
		}
	}
	return func() {
		for _, id := range ids {
			// Its range may have moved since.
			control := c.control(id)
			if value, isKnown := values[id]; isKnown && control != nil {
				if now, _ := control.Get(); now != value {
					_ = control.Set(value)
				}
			}
		}
	}
}
