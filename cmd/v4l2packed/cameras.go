package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"bayerunpack/internal/v4l2"
)

// setUpCameras sets up each camera that the command will use, and tells the
// library of it. Where the command names a sensor, it gets the node instead.
func setUpCameras(o *options) error {
	if len(o.formats) > 0 {
		_ = os.Setenv("V4L2PACKED_FORMAT", o.formats[0].String()) // fails only for a bad name
	}
	uses, nodes := findUses(o.command), map[int]string{}
	hasSource := slices.ContainsFunc(uses, func(u use) bool { return u.isSource })
	if o.device != "" && !hasSource {
		_, err := setUp(o.device, o.wish, nil)
		return err
	}
	for i, u := range uses {
		name, caps := u.name, &u.wish
		if !u.isSource {
			caps = nil
		} else if i == 0 {
			name = cmp.Or(o.device, name)
		}
		isNamed := name != ""
		if !isNamed {
			name = unnamedCamera(o.command)
		}
		node, err := setUp(name, o.wish, caps)
		isSensor := isNamed && !strings.Contains(name, "/")
		switch {
		case err == nil:
			nodes[u.start] = node
		case isNamed && name == o.device, u.isSource && (isSensor || !isNoRawCamera(err)):
			return err
		case !isNoRawCamera(err):
			complain(err)
		}
	}
	if hasSource || len(nodes) > 0 {
		o.command = withNodes(o.command, uses, nodes)
		return nil
	}
	// Nothing but an option says that the command opens a camera at all.
	_, err := setUp(unnamedCamera(o.command), o.wish, nil)
	if o.width > 0 || o.rate.Num > 0 {
		return err
	}
	if err != nil && !isNoRawCamera(err) {
		complain(err)
	}
	return nil
}

// unnamedCamera returns what to open for a command that names no camera. That is
// the first raw one, unless the command may well mean a webcam at the usual node.
func unnamedCamera(command []string) (name string) {
	if slices.ContainsFunc(command, takesRaw.MatchString) {
		return ""
	}
	camera, err := v4l2.Open(v4l2.DefaultNode)
	if err != nil {
		return ""
	}
	defer camera.Close()
	if errors.Is(camera.GraphFault(), v4l2.ErrNoSensor) {
		return ""
	}
	return v4l2.DefaultNode
}

// isNoRawCamera is no fault of ours: a device= word may be any element's, and
// v4l2src reads other cameras too.
func isNoRawCamera(err error) bool {
	return errors.Is(err, v4l2.ErrNotRaw) || errors.Is(err, unix.ENOENT) || errors.Is(err, unix.EISDIR)
}

// view is what the library is to show of a camera. A zero is left to the driver.
type view struct {
	mode v4l2.Mode
	rate v4l2.Rate
}

// setUp returns the camera's video node. caps is what the pipeline asks of it, or
// nil for a program whose pipeline we cannot see.
func setUp(name string, asked wish, caps *wish) (node string, err error) {
	camera, err := v4l2.Open(name)
	if err != nil {
		return "", err
	}
	defer camera.Close()
	camera.AutoFlip = !asked.noAutoFlip && (caps == nil || !caps.noAutoFlip)
	if caps != nil {
		for control, value := range caps.flips {
			camera.ExpectControl(control, value)
		}
	}
	offers, err := camera.Offers()
	// A node alone refuses changes while it streams, but a sensor takes them.
	if err == nil && camera.Sensor() != "" {
		err = camera.CheckFree()
	}
	if err != nil {
		return "", err
	}
	restore := camera.Remember()
	shown, err := chooseView(camera, offers, asked, caps)
	if err != nil {
		restore()
		return "", err
	}
	return camera.Path(), tellLibrary(camera, shown)
}

func chooseView(camera *v4l2.Camera, offers []v4l2.Offer, asked wish, caps *wish) (shown view, err error) {
	wanted := asked
	// Left alone, v4l2src would take a node without a rate to run at 120.
	needsRate := !camera.NodeKnowsRate() && caps != nil
	if caps != nil {
		wanted.width, wanted.height = cmp.Or(asked.width, caps.width), cmp.Or(asked.height, caps.height)
		wanted.rate, wanted.orders = cmp.Or(asked.rate, caps.rate), caps.orders
	}
	ofFormat := slices.DeleteFunc(slices.Clone(offers), func(o v4l2.Offer) bool { return !asked.allows(o) })
	if len(asked.formats) > 0 && len(ofFormat) > 0 {
		shown.mode.FourCC = ofFormat[0].FourCC
	}
	// A graph streams only in the mode that it is set to, and a sensor's rate holds only for that.
	fixesMode := camera.IsGraphDriven() || asked.width > 0 || camera.Sensor() != "" && (needsRate || asked.rate.Num > 0)
	if fixesMode {
		mode, err := setMode(camera, offers, wanted)
		if err != nil {
			return shown, err
		}
		// Elsewhere a flip in v4l2src's extra-controls may yet change the order.
		if !camera.IsGraphDriven() && len(asked.formats) == 0 {
			mode.FourCC = 0
		}
		shown.mode = mode
	} else if camera.Facts().Orientation != "" {
		// For the flips alone: the program still chooses the size.
		if _, err := setMode(camera, offers, asked); err != nil {
			return shown, err
		}
	}
	if !camera.IsGraphDriven() && !needsRate && asked.rate.Num == 0 && (!fixesMode || camera.NodeKnowsRate()) {
		return shown, nil
	}
	switch shown.rate = camera.SetRate(wanted.rate); {
	case wanted.rate.Num == 0:
	case shown.rate.Num == 0:
		shown.rate = wanted.rate // the camera cannot tell, so the user's word stands
	case shown.rate != wanted.rate && !shown.rate.IsNear(wanted.rate):
		return shown, fmt.Errorf("%v cannot run at %v frames a second in this mode: the nearest is %v. Ask for that, or for a smaller size",
			camera, wanted.rate, shown.rate)
	}
	return shown, nil
}

func (w wish) allows(offer v4l2.Offer) bool {
	mode, _ := v4l2.Nearest([]v4l2.Offer{offer}, w.width, w.height)
	return (len(w.formats) == 0 || slices.Contains(w.formats, offer.FourCC)) &&
		(w.width == 0 || w.width == mode.Mode().Width) && (w.height == 0 || w.height == mode.Mode().Height)
}

// setMode changes the camera's mode as little as a wish allows.
func setMode(camera *v4l2.Camera, offers []v4l2.Offer, w wish) (v4l2.Mode, error) {
	allowed := slices.DeleteFunc(slices.Clone(offers), func(o v4l2.Offer) bool { return !w.allows(o) })
	if len(allowed) == 0 {
		return v4l2.Mode{}, fmt.Errorf("%v has no such format and size. Give --format and --size one of its modes:\n  %s",
			camera, strings.Join(v4l2.Describe(offers), "\n  "))
	}
	// A pipeline that names only the unflipped order would not run upright.
	isNamed := func(o v4l2.Offer) bool { return slices.Contains(w.orders, o.Format.Order) }
	if at := slices.IndexFunc(allowed, isNamed); at >= 0 && allowed[at].IsUpsideDown() {
		allowed = allowed[at:]
	}
	current := offers[0].Mode()
	best := v4l2.OffersOf(allowed, current.FourCC)
	if len(best) == 0 {
		best = v4l2.OffersOf(allowed, allowed[0].FourCC)
	}
	offer, _ := v4l2.Nearest(best, cmp.Or(w.width, current.Width), cmp.Or(w.height, current.Height))
	return camera.SetMode(offer)
}

// tellLibrary writes what preload/cameras.c reads.
func tellLibrary(camera *v4l2.Camera, shown view) error {
	patience := camera.Patience()
	return os.Setenv(fmt.Sprintf("V4L2PACKED_CAMERA_%d_%d", unix.Major(camera.Number()), unix.Minor(camera.Number())),
		fmt.Sprintf("%d %d %d %d %d %d\t%v\t%s", uint32(shown.mode.FourCC), shown.mode.Width, shown.mode.Height,
			shown.rate.Num, shown.rate.Den, patience.Milliseconds(), camera.Silence(patience), camera.StartAdvice()))
}
