package controls

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"bayerunpack/element/internal/controls/exposure"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

var flickerChoices = []gstbridge.Choice{
	{Nick: "off", Description: "Any exposure"},
	{Nick: "50", Description: "Mains of 50 Hz"},
	{Nick: "60", Description: "Mains of 60 Hz"},
}

// autoExposure joins the controller to a camera's controls.
type autoExposure struct {
	controller     exposure.Controller
	exposure, gain *v4l2.Control // exposure is nil until the controller has started
	frame          unpack.Frame
	hasFailed      bool

	// Frames that were finished before the last write show nothing of it. They are
	// the driver's backlog then, and any that is older than staleBefore.
	backlog     int
	staleBefore time.Time
	period      time.Duration
}

func (a *autoExposure) restart() { a.exposure = nil }

// IsAutoExposing returns the property.
func (u *Unit) IsAutoExposing() bool {
	u.element.Lock()
	defer u.element.Unlock()
	return u.isAutoExposing
}

// Steer takes each of the camera's frames, for auto-exposure. age is the time
// since the frame's timestamp, or 0 if that is unknown.
func (u *Unit) Steer(frame unpack.Frame, data []byte, age time.Duration) {
	isOn := u.IsAutoExposing()
	u.withCamera(func() {
		if !isOn || u.auto.hasFailed {
			u.auto.restart()
		} else if err := u.auto.steer(u.camera, frame, data, time.Now().Add(-age)); err != nil {
			u.auto.hasFailed = true
			u.element.Warn(gstbridge.BadSettings.Wrap(fmt.Errorf("auto-exposure does nothing on %v: %w", u.camera, err)))
		}
	})
}

func (a *autoExposure) steer(camera *v4l2.Camera, frame unpack.Frame, data []byte, taken time.Time) error {
	if a.exposure == nil || frame != a.frame {
		return a.start(camera, frame)
	}
	if a.backlog--; a.backlog >= 0 || taken.Before(a.staleBefore) {
		return nil
	}
	a.backlog = 0
	next, mustWrite := a.controller.Frame(data)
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
	a.noteWrite(camera)
	return nil
}

func (a *autoExposure) noteWrite(camera *v4l2.Camera) {
	// A frame is stamped when it starts, a period before it is finished.
	a.backlog, a.staleBefore = camera.Backlog(), time.Now().Add(-a.period)
}

func (a *autoExposure) start(camera *v4l2.Camera, frame unpack.Frame) error {
	if a.exposure, a.gain = camera.TakeExposure(); a.exposure == nil {
		return errors.New("it has no exposure control. Set what it has through extra-controls, or brighten the picture with bayerunpack's gain")
	}
	times, duration, timeErr := rangeOf(a.exposure)
	gains, gain, gainErr := rangeOf(a.gain)
	if err := cmp.Or(timeErr, gainErr); err != nil {
		return fmt.Errorf("its controls cannot be read: %w. See the kernel's log (dmesg)", err)
	}
	a.frame, a.period = frame, camera.Rate().Period()
	a.noteWrite(camera)
	return a.controller.Start(frame, times, gains, exposure.Setting{Exposure: duration, Gain: gain})
}

func rangeOf(control *v4l2.Control) (span exposure.Range, value int64, err error) {
	if control == nil {
		return span, 0, nil
	}
	value, err = control.Get()
	return exposure.Range{Least: control.Least, Most: control.Most, Step: control.Step}, value, err
}
