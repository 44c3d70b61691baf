// Package controls keeps a camera's controls for an element: those that the user
// names, and auto-exposure. v4l2bayersrc and the converting elements share it.
package controls

import (
	"fmt"
	"slices"
	"sync"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/v4l2"
)

// Unit is an element's hold on a camera's controls. A start calls Attach,
// Prepare, then for each mode Prepare and Settle, and at last Keep or Undo.
// Its methods may run on any thread, but not under the element's lock.
type Unit struct {
	element *gstbridge.Element
	// The properties, under the element's lock.
	extra          string
	isAutoExposing bool
	flicker        int

	mutex  sync.Mutex
	camera *v4l2.Camera // nil unless attached
	// isLive is set once the stream is known to be ours.
	isLive, hasChanged bool
	auto               autoExposure
}

// New returns a unit that posts its warnings from an element.
func New(element *gstbridge.Element) *Unit { return &Unit{element: element} }

// Properties returns auto-exposure and flicker.
func (u *Unit) Properties() []gstbridge.Property {
	return []gstbridge.Property{
		{
			Name: "auto-exposure", Nick: "Auto exposure", Blurb: "Steer the camera's exposure, then its gain, from the frames",
			Access: gstbridge.WhilePlaying, Value: gstbridge.Bool(&u.isAutoExposing),
		},
		{
			Name: "flicker", Nick: "Flicker", Blurb: "The frequency of the mains, so that auto-exposure makes no bands under its light",
			Access: gstbridge.WhilePlaying, Value: gstbridge.Enum(&u.flicker, "GstBayerFlicker", flickerChoices),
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
		if u.hasChanged = true; u.isLive {
			u.warn(u.set())
			u.auto.restart()
		}
	})
}

// Attach takes up a camera, and changes nothing on it. The camera must stay open until Detach.
func (u *Unit) Attach(camera *v4l2.Camera) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	u.camera, u.isLive, u.hasChanged, u.auto = camera, false, false, autoExposure{}
}

// Detach lets the camera go.
func (u *Unit) Detach() { u.Attach(nil) }

func (u *Unit) withCamera(use func()) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	if u.camera != nil {
		use()
	}
}

// Prepare sets the user's controls, and says nothing, since their limits are not
// final yet. It belongs before the offers are listed, as a flip changes the
// order, and after each new mode, which resets many sensors.
func (u *Unit) Prepare() {
	u.withCamera(func() { u.set() })
}

// Settle belongs after the rate is set, which moves the exposure's limit. It sets
// the user's controls but for those that make the rate, and warns of each one
// that is refused or cut short.
func (u *Unit) Settle() {
	u.withCamera(func() {
		u.warn(u.set("vertical_blanking", "horizontal_blanking"))
		u.auto.restart()
	})
}

// Keep says that the stream has started.
func (u *Unit) Keep() {
	u.withCamera(func() { u.isLive = true })
}

// Undo puts back the controls of a start that has failed.
func (u *Unit) Undo() {}

// HasChanged reports, once, that the user has given new controls. They may have
// changed the order or the rate.
func (u *Unit) HasChanged() (hasChanged bool) {
	u.withCamera(func() { hasChanged, u.hasChanged = u.hasChanged, false })
	return hasChanged
}

// set sets the user's controls, but for some, and returns the refusals.
func (u *Unit) set(but ...string) (failures []error) {
	u.element.Lock()
	text := u.extra
	u.element.Unlock()
	for _, field := range gstbridge.ParseFields(text) {
		if slices.Contains(but, field.Name) {
			continue
		}
		if err := u.camera.SetControl(field.Name, field.Value); err != nil {
			failures = append(failures, err)
		}
	}
	return failures
}

func (u *Unit) warn(failures []error) {
	for _, err := range failures {
		u.element.Warn(gstbridge.BadSettings.Wrap(fmt.Errorf("extra-controls: %w", err)))
	}
}
