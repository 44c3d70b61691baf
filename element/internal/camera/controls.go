package camera

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"bayerunpack/element/internal/camera/exposure"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/v4l2"
)

// setControls sets those in extra-controls, but for some, and returns the refusals.
func (c *camera) setControls(but ...string) (failures []error) {
	c.withDevice(func(device *v4l2.Camera) {
		for _, field := range gstbridge.ParseFields(c.controls) {
			if slices.Contains(but, field.Name) {
				continue
			}
			if err := device.SetControl(field.Name, field.Value); err != nil {
				failures = append(failures, err)
			}
		}
	})
	return failures
}

// applyControls runs on any thread.
func (c *camera) applyControls() {
	for _, err := range c.setControls() {
		c.Warn(gstbridge.BadSettings.Wrap(fmt.Errorf("extra-controls: %w", err)))
	}
	c.hasNewControls.Store(true)
}

// autoExposure joins the controller to a camera's controls.
type autoExposure struct {
	controller     exposure.Controller
	exposure, gain *v4l2.Control // exposure is nil until the controller has started
	hasFailed      bool
}

// steer gives a frame to the controller, if auto-exposure is on.
func (c *camera) steer(frame v4l2.Frame) {
	c.Lock()
	isOn := c.isAutoExposing
	c.Unlock()
	if !isOn || c.auto.hasFailed {
		c.auto.exposure = nil
		return
	}
	if err := c.auto.steer(c.device, c.capture, c.mode, frame); err != nil {
		c.auto.hasFailed = true
		c.Warn(gstbridge.BadSettings.Wrap(fmt.Errorf("auto-exposure does nothing on %v: %w", c.device, err)))
	}
}

func (a *autoExposure) steer(device *v4l2.Camera, capture *v4l2.Stream, mode v4l2.Mode, frame v4l2.Frame) error {
	if a.exposure == nil {
		if err := a.start(device, mode); err != nil {
			return err
		}
		a.controller.Skip(capture.Backlog())
	}
	next, mustWrite := a.controller.Frame(frame.Data)
	if !mustWrite {
		return nil
	}
	err := a.exposure.Set(next.Exposure)
	if err == nil && a.gain != nil {
		err = a.gain.Set(next.Gain)
	}
	if err != nil {
		return fmt.Errorf("it refuses an exposure of %d with a gain of %d: %w. See the kernel's log (dmesg)", next.Exposure, next.Gain, err)
	}
	a.controller.Skip(capture.Backlog())
	return nil
}

func (a *autoExposure) start(device *v4l2.Camera, mode v4l2.Mode) error {
	if a.exposure, a.gain = device.TakeExposure(); a.exposure == nil {
		return errors.New("it has no exposure control. Set what it has through extra-controls, or brighten the picture with bayerunpack's gain")
	}
	times, time, timeErr := rangeOf(a.exposure)
	gains, gain, gainErr := rangeOf(a.gain)
	if err := cmp.Or(timeErr, gainErr); err != nil {
		return fmt.Errorf("its controls cannot be read: %w. See the kernel's log (dmesg)", err)
	}
	return a.controller.Start(mode.Frame(), times, gains, exposure.Setting{Exposure: time, Gain: gain})
}

func rangeOf(control *v4l2.Control) (span exposure.Range, value int64, err error) {
	if control == nil {
		return span, 0, nil
	}
	value, err = control.Get()
	return exposure.Range{Least: control.Least, Most: control.Most, Step: control.Step}, value, err
}
