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

// autoWish is what the properties ask of auto-exposure.
type autoWish struct {
	isOn    bool
	flicker int // in hertz
}

// autoExposure joins the controller to a camera's controls.
type autoExposure struct {
	controller exposure.Controller
	controls   v4l2.Exposure // zero until the controller has started
	// What it was started for.
	frame   unpack.Frame
	flicker int

	hasFailed, hasWarnedOfFlicker bool

	// Frames that were finished before the last write show nothing of it. They are
	// the driver's backlog then, and any that is older than staleBefore.
	backlog     int
	staleBefore time.Time
	period      time.Duration
}

func (a *autoExposure) restart() { a.controls = v4l2.Exposure{} }

func (u *Unit) autoWish() autoWish {
	u.element.Lock()
	defer u.element.Unlock()
	return u.wish
}

// IsAutoExposing returns the property.
func (u *Unit) IsAutoExposing() bool { return u.autoWish().isOn }

// Steer takes each of the camera's frames, for auto-exposure. age is the time
// since the frame's timestamp, or 0 if that is unknown.
func (u *Unit) Steer(frame unpack.Frame, data []byte, age time.Duration) {
	wish := u.autoWish()
	u.withCamera(func() {
		var err error
		switch a := &u.auto; {
		case !wish.isOn || a.hasFailed:
			a.restart()
		case a.controls.Time == nil || a.frame != frame || a.flicker != wish.flicker:
			if err = a.start(u.camera, frame, wish.flicker); err == nil {
				u.checkFlicker()
			}
		default:
			err = a.steer(u.camera, data, time.Now().Add(-age))
		}
		if err != nil {
			u.auto.hasFailed = true
			u.element.Warn(gstbridge.BadSettings.Wrap(fmt.Errorf("auto-exposure does nothing on %v: %w", u.camera, err)))
		}
	})
}

func (u *Unit) checkFlicker() {
	if a := &u.auto; a.flicker != 0 && a.controls.SecondsPerUnit == 0 && !a.hasWarnedOfFlicker {
		a.hasWarnedOfFlicker = true
		u.element.Warn(gstbridge.BadSettings.Wrap(fmt.Errorf("flicker does nothing on %v, whose driver does not tell how long a line takes. "+
			"Turn auto-exposure off, and find an exposure without bands through extra-controls", u.camera)))
	}
}

func (a *autoExposure) steer(camera *v4l2.Camera, data []byte, taken time.Time) error {
	if a.backlog--; a.backlog >= 0 || taken.Before(a.staleBefore) {
		return nil
	}
	a.backlog = 0
	next, mustWrite := a.controller.Frame(data)
	if !mustWrite {
		return nil
	}
	err := a.controls.Time.Set(next.Exposure)
	if err == nil && a.controls.Gain != nil {
		err = a.controls.Gain.Set(next.Gain)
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

func (a *autoExposure) start(camera *v4l2.Camera, frame unpack.Frame, flicker int) error {
	var found bool
	if a.controls, found = camera.TakeExposure(); !found {
		return errors.New("it has no exposure control. Set what it has through extra-controls, or brighten the picture with bayerunpack's gain")
	}
	times, duration, timeErr := rangeOf(a.controls.Time)
	gains, gain, gainErr := rangeOf(a.controls.Gain)
	if err := cmp.Or(timeErr, gainErr); err != nil {
		return fmt.Errorf("its controls cannot be read: %w. See the kernel's log (dmesg)", err)
	}
	a.frame, a.flicker, a.period = frame, flicker, camera.Rate().Period()
	a.noteWrite(camera)
	limits := exposure.Limits{Exposure: times, Gain: gains}
	if flicker != 0 && a.controls.SecondsPerUnit > 0 {
		// A lamp is bright twice in each cycle of the mains.
		limits.Period = 1 / (2 * float64(flicker) * a.controls.SecondsPerUnit)
	}
	return a.controller.Start(frame, limits, exposure.Setting{Exposure: duration, Gain: gain})
}

func rangeOf(control *v4l2.Control) (span exposure.Range, value int64, err error) {
	if control == nil {
		return span, 0, nil
	}
	value, err = control.Get()
	return exposure.Range{Least: control.Least, Most: control.Most, Step: control.Step}, value, err
}
