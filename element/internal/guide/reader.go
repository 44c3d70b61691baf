package guide

import (
	"bayerunpack/element/internal/controls"
	"bayerunpack/internal/gstbridge"
)

// Reader is the part of a converting element that has a say in the camera of a
// v4l2src upstream.
type Reader struct {
	element  *gstbridge.Element
	controls *controls.Unit
	// Under the element's lock.
	wishes wishes
}

// wishes are what may be done to a camera.
type wishes struct{ mayConfigure, mayFlip bool }

// NewReader returns a reader with its properties at their defaults.
func NewReader(element *gstbridge.Element) *Reader {
	return &Reader{element, controls.New(element), wishes{mayConfigure: true, mayFlip: true}}
}

// Properties returns those that are about the camera.
func (r *Reader) Properties() []gstbridge.Property {
	return append([]gstbridge.Property{
		{
			Name: "configure-graph", Nick: "Configure graph",
			Blurb:  "Set up the media graph and the sensor behind a v4l2src upstream, where they do not fit the caps",
			Access: gstbridge.UntilReady, Value: gstbridge.Bool(&r.wishes.mayConfigure),
		},
		{
			Name: "auto-flip", Nick: "Auto flip", Blurb: "Flip the sensor behind a v4l2src upstream if it is mounted upside down",
			Access: gstbridge.UntilReady, Value: gstbridge.Bool(&r.wishes.mayFlip),
		},
	}, r.controls.Properties()...)
}
