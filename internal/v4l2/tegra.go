package v4l2

import (
	"math"

	"golang.org/x/sys/unix"
)

// NVIDIA's kernel for the Jetson has controls of its own, which no kernel header names.
const (
	idTegraGain     = 0x9a2009
	idTegraExposure = 0x9a200a
	idTegraRate     = 0x9a200b
	// A stream starts with the mode's own rate, exposure and gain, unless this is on.
	idTegraOverride = 0x9a2065
)

// tegraOverride returns nil on any other board, where that number may mean anything.
func (c *Camera) tegraOverride() *Control {
	entry := controlEntry{id: idTegraOverride}
	if ioctl(c.fd, vidiocQueryControl, &entry) != nil || controlName(unix.ByteSliceToString(entry.name[:])) != "override_enable" {
		return nil
	}
	return findControl(c.fd, idTegraOverride)
}

// tegraRateControl returns a Jetson's control of the rate, or nil.
func (c *Camera) tegraRateControl() *Control {
	if c.tegraOverride() == nil {
		return nil
	}
	return c.control(idTegraRate)
}

// tegraRateUnit returns the control's value for one frame a second, from its
// highest. The device tree chooses it: millionths as a rule, 22 binary places in
// older drivers, and whole frames in a few.
func tegraRateUnit(most int64) int64 {
	const millionths, binary = 1_000_000, 1 << 22
	switch {
	case most < 10_000:
		return 1
	case most%binary == 0:
		return binary
	}
	return millionths
}

// tegraRate returns the rate that a Jetson's control holds, if that is in force.
func (c *Camera) tegraRate() (Rate, bool) {
	control := c.tegraRateControl()
	if control == nil {
		return unknownRate, false
	}
	isOn, _ := c.tegraOverride().Get()
	value, err := control.Get()
	return tegraRateOf(value, control), isOn != 0 && err == nil && value > 0
}

func tegraRateOf(value int64, control *Control) Rate {
	if value <= 0 {
		return unknownRate
	}
	unit := float64(tegraRateUnit(control.Most))
	return plainest(float64(value)/unit, func(rate Rate) bool { return tegraValueOf(rate, control) == value })
}

func tegraValueOf(rate Rate, control *Control) int64 {
	return int64(math.Round(float64(tegraRateUnit(control.Most)) * float64(rate.Num) / float64(rate.Den)))
}

// takeTegraControls puts a Jetson's controls in force, at the rate that it has.
// They start at their least, which is a black picture at two frames a second, so
// any that is still there gets its default first. Elsewhere it does nothing.
func (c *Camera) takeTegraControls() {
	override := c.tegraOverride()
	if override == nil {
		return
	}
	if isOn, _ := override.Get(); isOn != 0 {
		return
	}
	if control := c.control(idTegraRate); control != nil {
		_ = control.Set(tegraValueOf(c.Rate(), control))
	}
	for _, id := range []uint32{idTegraExposure, idTegraGain} {
		if control := c.control(id); control != nil {
			if value, err := control.Get(); err == nil && value == control.Least {
				control.setUsual()
			}
		}
	}
	_ = override.Set(1) // if it stays off, the rate in force shows that
}

func (c *Camera) rememberTegraControls() (restore func()) {
	if c.tegraOverride() == nil {
		return func() {}
	}
	return c.rememberControls(idTegraRate, idTegraExposure, idTegraGain, idTegraOverride)
}
