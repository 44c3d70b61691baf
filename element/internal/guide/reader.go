package guide

import (
	"errors"
	"slices"
	"sync/atomic"

	"bayerunpack/element/internal/controls"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/v4l2"
)

// Reader is the part of a converting element that has a say in the camera of a
// v4l2src upstream.
type Reader struct {
	element  *gstbridge.Element
	controls *controls.Unit
	// Under the element's lock.
	wishes wishes
	// isServed says that a v4l2src's frames come this way, or that the user has been told that none do.
	isServed atomic.Bool
}

// wishes are what may be done to a camera.
type wishes struct{ mayConfigure, mayFlip bool }

// NewReader returns a reader with its properties at their defaults.
func NewReader(element *gstbridge.Element) *Reader {
	return &Reader{element: element, controls: controls.New(element), wishes: wishes{mayConfigure: true, mayFlip: true}}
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

func (r *Reader) currentWishes() wishes {
	r.element.Lock()
	defer r.element.Unlock()
	return r.wishes
}

// BetterDevice returns the first raw camera, if a v4l2src's default device is a
// receiver's node that leads to none. Any other device may be meant: nothing
// tells a default from the same name typed.
func (r *Reader) BetterDevice(device string) string {
	if device != v4l2.DefaultNode || !r.currentWishes().mayConfigure || isUnderLauncher() {
		return ""
	}
	given, err := v4l2.Open(device)
	if err != nil {
		return ""
	}
	isReceivers := given.NeedsGraph() || given.Sensor() != "" || errors.Is(given.GraphFault(), v4l2.ErrNoSensor)
	if given.Close(); !isReceivers {
		return ""
	}
	camera, err := v4l2.Open("")
	if err != nil {
		return ""
	}
	defer camera.Close()
	if camera.Path() == device {
		return ""
	}
	r.element.Inform("%s leads to no raw camera, so v4l2src reads %v. To say so yourself, give it device=%s", device, camera, camera.Path())
	return camera.Path()
}

// Frame belongs after each frame. It warns, once in a run, of auto-exposure that has no camera to steer.
func (r *Reader) Frame() {
	if !r.isServed.Load() && r.controls.IsAutoExposing() {
		r.isServed.Store(true)
		r.element.Warn(gstbridge.BadSettings.Wrap(errors.New("auto-exposure does nothing here, since no v4l2src is upstream. " +
			"After v4l2bayersrc, set it on that element. For any other source, brighten the picture with gain")))
	}
}

// Stop ends a run.
func (r *Reader) Stop() { r.isServed.Store(false) }

// Holder is an element that has a Reader.
type Holder interface{ CameraReader() *Reader }

// readers are those of one v4l2src. There are several after a tee.
type readers []*Reader

func readersOf(elements []gstbridge.GuideMaker) (all readers) {
	for _, element := range elements {
		all = append(all, element.(Holder).CameraReader())
	}
	return all
}

// permit tells a camera what may be done to it. Any reader can forbid a change.
func (all readers) permit(camera *v4l2.Camera) {
	camera.MayConfigure, camera.AutoFlip = true, true
	for _, r := range all {
		w := r.currentWishes()
		camera.MayConfigure, camera.AutoFlip = camera.MayConfigure && w.mayConfigure, camera.AutoFlip && w.mayFlip
	}
}

func (all readers) serve() {
	for _, r := range all {
		r.isServed.Store(true)
	}
}

// host returns the reader that is to hold the controls and post the messages:
// one that wants auto-exposure, else the present one if it is still there.
func (all readers) host(present *Reader) *Reader {
	if at := slices.IndexFunc(all, func(r *Reader) bool { return r.controls.IsAutoExposing() }); at >= 0 {
		return all[at]
	}
	if len(all) == 0 || slices.Contains(all, present) {
		return present
	}
	return all[0]
}
