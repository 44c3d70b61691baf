// Package camera is v4l2bayersrc.
package camera

import (
	"errors"
	"fmt"
	"io/fs"
	"syscall"
	"time"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/probe"
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

// camera is v4l2bayersrc: raw V4L2 capture with honest caps.
type camera struct {
	gstbridge.Source

	// Under the lock.
	path, controls string
	device         *v4l2.Device  // nil when stopped
	offered        string        // the device's caps
	period         time.Duration // between frames, or 0 if unknown

	// The streaming thread's.
	capture *v4l2.Stream
	timing  captureTiming
}

// Factory registers v4l2bayersrc.
func Factory() gstbridge.Factory {
	return gstbridge.NewFactory(gstbridge.Class{
		Name: "v4l2bayersrc", TypeName: "GstV4l2BayerSrc",
		LongName: "Raw Bayer V4L2 source", Classification: "Source/Video/Hardware",
		Description: "Reads raw Bayer or mono frames, packed ones included, from a Video4Linux2 camera",
		SrcCaps: naming.Own().Where(func(entry naming.Entry) bool {
			_, hasFourCC := v4l2.FourCCOf(entry.Format)
			return hasFourCC
		}).Template(),
	}, func() *camera { return &camera{path: "/dev/video0"} })
}

func (c *camera) Properties() []gstbridge.Property {
	return []gstbridge.Property{
		{Name: "device", Nick: "Device", Blurb: "The camera's device node", Access: gstbridge.UntilReady, Value: gstbridge.String(&c.path)},
		{
			Name: "extra-controls", Nick: "Extra controls",
			Blurb:  "V4L2 controls to set, under the names that v4l2-ctl -l prints, as in c,exposure=500",
			Access: gstbridge.WhilePlaying, Changed: c.applyControls,
			Value: gstbridge.StructureText(func() string { return c.controls }, func(text string) { c.controls = text }),
		},
	}
}

func (c *camera) Start() error {
	c.Lock()
	path := c.path
	c.Unlock()
	device, err := v4l2.Open(path)
	if err != nil {
		return deviceError(err)
	}
	offered, err := deviceCaps(device)
	if err != nil {
		device.Close()
		return deviceError(err)
	}
	c.Infof("%s offers %s", path, offered)
	c.Lock()
	c.device, c.offered, c.period = device, offered, 0
	c.Unlock()
	c.applyControls()
	return nil
}

func (c *camera) Stop() {
	c.stopCapture()
	c.timing = captureTiming{}
	c.Lock()
	defer c.Unlock()
	if c.device != nil {
		c.device.Close()
	}
	c.device, c.offered = nil, ""
}

func (c *camera) stopCapture() {
	if c.capture != nil {
		c.capture.Stop()
		c.capture = nil
	}
}

// withDevice keeps Stop from closing the device under another thread.
func (c *camera) withDevice(use func(*v4l2.Device)) {
	c.Lock()
	defer c.Unlock()
	if c.device != nil {
		use(c.device)
	}
}

func (c *camera) applyControls() {
	var failures []error
	c.withDevice(func(device *v4l2.Device) {
		for _, field := range gstbridge.ParseFields(c.controls) {
			if err := device.SetControl(field.Name, field.Value); err != nil {
				failures = append(failures, err)
			}
		}
	})
	for _, err := range failures {
		c.Warn(gstbridge.BadSettings.Wrap(fmt.Errorf("extra-controls: %w", err)))
	}
}

func (c *camera) Interrupt(interrupted bool) {
	c.withDevice(func(device *v4l2.Device) { device.Interrupt(interrupted) })
}

func (c *camera) Caps() string {
	c.Lock()
	defer c.Unlock()
	return c.offered
}

func (c *camera) Negotiate(allowed, chosen gstbridge.Caps) error {
	c.stopCapture()
	current, err := c.device.Mode()
	if err != nil {
		return deviceError(err)
	}
	wanted, rate, found := nearestMode(allowed, current, gstbridge.Fraction(c.device.Rate()))
	if !found {
		return gstbridge.BadSettings.Wrap(fmt.Errorf(
			"downstream takes none of the camera's formats. Put bayerunpack after this element, and ask only for: %s", c.Caps()))
	}
	mode, err := c.device.SetMode(wanted)
	if err != nil {
		return deviceError(err)
	}
	format, _ := mode.FourCC.Format()
	frame := unpack.Frame{Format: format, Width: mode.Width, Height: mode.Height, Stride: mode.Stride}
	actual := gstbridge.Fraction(c.device.SetRate(v4l2.Rate(rate)))
	c.Infof("capturing %s, stride %d, at %v", probe.Describe(frame), frame.Stride, actual)
	c.setRate(actual)
	// The driver's word on the rate goes into the caps, where downstream allows it.
	if !appendCommon(chosen, naming.FrameCaps(frame, actual.Num, actual.Den), allowed) && !appendCommon(chosen, naming.FrameCaps(frame, rate.Num, rate.Den), allowed) {
		return gstbridge.BadSettings.Wrap(fmt.Errorf("downstream refuses %s. Loosen its caps", naming.FrameCaps(frame, rate.Num, rate.Den)))
	}
	chosen.Structures()[0].Fixate()
	return nil
}

func (c *camera) Produce() (gstbridge.Capture, error) {
	if c.capture == nil {
		var err error
		if c.capture, err = c.device.Start(); err != nil {
			return gstbridge.Capture{}, deviceError(err)
		}
		c.timing.restart()
	}
	for {
		frame, err := c.capture.Next()
		if errors.Is(err, v4l2.ErrInterrupted) {
			return gstbridge.Capture{}, gstbridge.Flushing
		} else if err != nil {
			return gstbridge.Capture{}, deviceError(err)
		}
		if capture, isGood := c.admit(frame); isGood {
			return capture, nil
		}
		frame.Release()
	}
}

func deviceError(err error) error {
	kind := gstbridge.ReadFailed
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENODEV):
		kind = gstbridge.NotFound
	case errors.Is(err, fs.ErrPermission):
		kind = gstbridge.NotAuthorized
	case errors.Is(err, syscall.EBUSY):
		kind = gstbridge.Busy
	case errors.Is(err, syscall.EPIPE), errors.Is(err, v4l2.ErrUnsuitable):
		kind = gstbridge.BadSettings
	}
	return kind.Wrap(err)
}
