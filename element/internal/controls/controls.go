// Package controls keeps a camera's controls for an element: those that the user
// names, and auto-exposure. v4l2bayersrc and the converting elements share it.
package controls

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/v4l2"
)

// Unit is an element's hold on a camera's controls. A start calls Attach and
// Prepare, then Prepare for each mode, Settle, and at last Keep or Undo. Until
// Keep, nothing is written to a camera that is streaming.
//
// Its methods may run on any thread, but not under the element's lock.
type Unit struct {
	element *gstbridge.Element
	// The properties, under the element's lock.
	extra string
	wish  autoWish

	mutex sync.Mutex
	hold
}

// hold is the state from Attach to Detach.
type hold struct {
	camera *v4l2.Camera
	named  *v4l2.Controls
	// restore puts the camera back, from the first change of a start until Keep.
	restore func()
	// isLive is set while the stream runs, and is known to be ours.
	isLive, wasLive bool
	// isPrepared says that the user's blanking is set, and that the rate came after it.
	isPrepared bool
	// isNew is for Keep, and hasChanged for HasChanged.
	isNew, hasChanged bool
	// warned are the warnings given for the present extra-controls.
	warned []string
	auto   autoExposure
}

// New returns a unit that posts its warnings from an element.
func New(element *gstbridge.Element) *Unit { return &Unit{element: element} }

// Properties returns auto-exposure and flicker.
func (u *Unit) Properties() []gstbridge.Property {
	return []gstbridge.Property{
		{
			Name: "auto-exposure", Nick: "Auto exposure", Blurb: "Steer the camera's exposure, then its gain, from the frames",
			Access: gstbridge.WhilePlaying, Value: gstbridge.Bool(&u.wish.isOn),
		},
		{
			Name: "flicker", Nick: "Flicker", Blurb: "The frequency of the mains, so that auto-exposure makes no bands under its light",
			Access: gstbridge.WhilePlaying, Value: gstbridge.Enum(&u.wish.flicker, "GstBayerFlicker", flickerChoices),
		},
	}
}

// ExtraProperty returns extra-controls, for an element that has its own.
func (u *Unit) ExtraProperty() gstbridge.Property {
	return gstbridge.Property{
		Name: "extra-controls", Nick: "Extra controls",
		Blurb:  "Controls of the node, its sensor or its lens, under the names that v4l2-ctl -l prints, as in c,exposure=500",
		Access: gstbridge.WhilePlaying, Changed: u.extraChanged,
		Value: gstbridge.StructureText(func() string { return u.extra }, func(text string) { u.extra = text }),
	}
}

// SetExtra takes the text of another element's extra-controls. While the stream
// runs, a new text applies at once.
func (u *Unit) SetExtra(text string) {
	u.element.Lock()
	isNew := text != u.extra
	u.extra = text
	u.element.Unlock()
	if isNew {
		u.extraChanged()
	}
}

func (u *Unit) extraChanged() {
	u.withCamera(func() {
		u.expect()
		u.warned, u.isNew, u.isPrepared = nil, true, false
		if u.isLive {
			u.finish()
		}
	})
}

// Attach takes up a camera, and changes nothing on it. The camera must stay open until Detach.
func (u *Unit) Attach(camera *v4l2.Camera) {
	u.Detach()
	u.mutex.Lock()
	defer u.mutex.Unlock()
	u.hold = hold{camera: camera, named: camera.Controls()}
	u.expect()
}

// Detach lets the camera go, and undoes a start that did not get as far as Keep.
func (u *Unit) Detach() {
	u.withCamera(func() {
		u.undo()
		u.named.Close()
		u.hold = hold{}
	})
}

func (u *Unit) withCamera(use func()) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	if u.camera != nil {
		use()
	}
}

// Begin comes before a change of mode, and notes what Undo must put back.
func (u *Unit) Begin() { u.withCamera(u.begin) }

func (u *Unit) begin() {
	if u.isLive = false; u.restore == nil {
		u.restore = u.camera.Remember()
	}
}

// Prepare sets the user's controls, and says nothing, since their limits are not
// final yet. It belongs before the offers are listed, which a control may
// change, and after each new mode, which resets many sensors.
func (u *Unit) Prepare() {
	u.withCamera(func() {
		u.isLive, u.isPrepared = false, false
		u.setBeforeStream()
	})
}

// Settle belongs after the rate is set, which moves the exposure's limit. It sets
// the user's controls again, and warns of those that are refused.
func (u *Unit) Settle() {
	u.withCamera(func() {
		u.warn(slices.DeleteFunc(u.setBeforeStream(), func(err error) bool { return errors.Is(err, v4l2.ErrCutShort) }))
	})
}

func (u *Unit) setBeforeStream() (failures []error) {
	fields, isAuto := u.fields(), u.IsAutoExposing()
	if len(fields) == 0 && !isAuto {
		return nil
	}
	// After a first stream, any other through this sensor is a partner of ours.
	if !u.wasLive && u.camera.IsInUse() {
		return nil
	}
	if u.begin(); isAuto {
		u.camera.OverrideMode()
	}
	failures = u.set(slices.DeleteFunc(fields, func(field gstbridge.Field) bool { return u.named.IsAction(field.Name) }))
	u.isPrepared, u.isNew = true, false
	return failures
}

// Keep says that the stream has started. Only now are the controls' limits
// certain, so it warns of those that are cut short.
func (u *Unit) Keep() {
	u.withCamera(func() {
		if !u.isLive {
			u.isLive, u.wasLive, u.restore = true, true, nil
			u.finish()
		}
	})
}

// finish sets the user's controls for good.
func (u *Unit) finish() {
	fields := u.fields()
	u.warn(u.set(fields))
	u.named.Keep()
	u.hasChanged = u.hasChanged || u.isNew || len(fields) > 0 && !u.isPrepared
	u.isNew = false
	u.auto.restart()
}

// Undo puts the camera back as it was before a start that has failed.
func (u *Unit) Undo() { u.withCamera(u.undo) }

func (u *Unit) undo() {
	// What another program has started since is its own.
	if u.restore != nil && !u.camera.IsInUse() {
		u.named.Undo()
		u.restore()
	}
	u.named.Keep()
	u.restore, u.isPrepared = nil, false
}

// HasChanged reports, once, that controls were set after the mode was chosen.
// They may have changed the order or the rate.
func (u *Unit) HasChanged() (hasChanged bool) {
	u.withCamera(func() { hasChanged, u.hasChanged = u.hasChanged, false })
	return hasChanged
}

// fields returns the user's controls, with those that limit others first.
func (u *Unit) fields() []gstbridge.Field {
	u.element.Lock()
	text := u.extra
	u.element.Unlock()
	var first, rest []gstbridge.Field
	for _, field := range gstbridge.ParseFields(text) {
		if v4l2.SetsRate(field.Name) {
			first = append(first, field)
		} else {
			rest = append(rest, field)
		}
	}
	return append(first, rest...)
}

func (u *Unit) expect() {
	for _, field := range u.fields() {
		u.camera.ExpectControl(field.Name, field.Value)
	}
}

func (u *Unit) set(fields []gstbridge.Field) (failures []error) {
	for _, field := range fields {
		set := u.named.Set
		if u.isPrepared && v4l2.SetsRate(field.Name) {
			set = u.named.Check
		}
		if err := set(field.Name, field.Value); err != nil {
			failures = append(failures, err)
		}
	}
	return failures
}

func (u *Unit) warn(failures []error) {
	for _, err := range failures {
		if !slices.Contains(u.warned, err.Error()) {
			u.warned = append(u.warned, err.Error())
			u.element.Warn(gstbridge.BadSettings.Wrap(fmt.Errorf("extra-controls: %w", err)))
		}
	}
}
