// Package camera is v4l2bayersrc.
package camera

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"bayerunpack/element/internal/controls"
	"bayerunpack/element/internal/modes"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/v4l2"
)

// camera is v4l2bayersrc: raw V4L2 capture with honest caps.
type camera struct {
	gstbridge.Source

	// Under the lock.
	name                  string
	mayConfigure, mayFlip bool
	isNamed               bool
	memory                int          // a v4l2.Memory
	device                *v4l2.Camera // nil when stopped
	offers                []v4l2.Offer
	offered               string        // the same, as caps
	period                time.Duration // between frames, or 0 if unknown

	controls *controls.Unit

	stream
}

// stream is the streaming thread's state, from Start to Stop.
type stream struct {
	// What was negotiated.
	mode v4l2.Mode
	rate v4l2.Rate
	// facts are those last sent downstream.
	facts v4l2.SensorFacts

	capture *v4l2.Stream
	// patience is how long a frame may take before a warning, or 0 after one.
	patience time.Duration
	timing   captureTiming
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
	}, newCamera)
}

func newCamera() *camera {
	c := &camera{name: "/dev/video0", mayConfigure: true, mayFlip: true}
	c.controls = controls.New(&c.Element)
	return c
}

var memoryChoices = []gstbridge.Choice{
	v4l2.AnyMemory:         {Nick: "auto", Description: "The first of the others that works"},
	v4l2.HeapMemory:        {Nick: "dma-heap", Description: "Cached buffers from a DMA heap, which the driver imports"},
	v4l2.NonCoherentMemory: {Nick: "non-coherent", Description: "The driver's own buffers, cached"},
	v4l2.DriverMemory:      {Nick: "mmap", Description: "The driver's own buffers, as it makes them"},
}

func (c *camera) Properties() []gstbridge.Property {
	return append([]gstbridge.Property{
		{
			Name: "device", Nick: "Device",
			Blurb:  "The camera's video node, or its sensor's name, such as imx219. Left unset, the first camera is taken if /dev/video0 is none",
			Access: gstbridge.UntilReady, Value: gstbridge.String(&c.name), IsSet: &c.isNamed,
		},
		{
			Name: "configure-graph", Nick: "Configure graph", Blurb: "Set the links and formats of the camera's media graph where they do not fit the caps",
			Access: gstbridge.UntilReady, Value: gstbridge.Bool(&c.mayConfigure),
		},
		{
			Name: "auto-flip", Nick: "Auto flip", Blurb: "Set both flips of a sensor that is mounted upside down, which changes its Bayer order",
			Access: gstbridge.UntilReady, Value: gstbridge.Bool(&c.mayFlip),
		},
		{
			Name: "buffer-memory", Nick: "Buffer memory", Blurb: "Where the capture buffers come from. On ARM, the driver's own are mostly slow to read",
			Access: gstbridge.UntilReady, Value: gstbridge.Enum(&c.memory, "GstV4l2BayerSrcMemory", memoryChoices),
		},
		c.controls.ExtraProperty(),
	}, c.controls.Properties()...)
}

func (c *camera) Start() error {
	c.Lock()
	name, mayConfigure, mayFlip := c.name, c.mayConfigure, c.mayFlip
	if !c.isNamed {
		name = ""
	}
	c.Unlock()
	device, err := v4l2.Open(name)
	if err != nil {
		return modes.Error(err)
	}
	device.MayConfigure, device.AutoFlip = mayConfigure, mayFlip
	if err := device.CheckFree(); err != nil {
		device.Close()
		return modes.Error(err)
	}
	c.Lock()
	c.device, c.period = device, 0
	c.Unlock()
	c.controls.Attach(device)
	c.controls.Prepare()
	if err = c.listOffers(); err != nil {
		c.Stop()
	}
	return err
}

func (c *camera) Stop() {
	c.stopCapture()
	c.controls.Detach()
	c.stream = stream{}
	c.Lock()
	defer c.Unlock()
	if c.device != nil {
		c.device.Close()
	}
	c.device, c.offers, c.offered = nil, nil, ""
}

// withDevice keeps Stop from closing the device under another thread.
func (c *camera) withDevice(use func(*v4l2.Camera)) {
	c.Lock()
	defer c.Unlock()
	if c.device != nil {
		use(c.device)
	}
}

func (c *camera) Interrupt(interrupted bool) {
	c.withDevice(func(device *v4l2.Camera) { device.Interrupt(interrupted) })
}

func (c *camera) startCapture() (err error) {
	c.Lock()
	memory := v4l2.Memory(c.memory)
	c.Unlock()
	if c.capture, err = c.device.Start(memory); err != nil {
		c.controls.Undo()
		return modes.Error(err)
	}
	c.Infof("capturing into %v", c.capture)
	// Some drivers check nothing, and stream a wrong picture.
	if err := c.device.Disagreement(); err != nil && !c.device.MayConfigure {
		c.Warn(gstbridge.BadSettings.Wrap(fmt.Errorf("the picture may be wrong, because %w", err)))
	}
	c.timing.restart()
	c.controls.Keep()
	c.patience = c.device.Patience()
	c.announce()
	return nil
}

// announce tells downstream what is new of the sensor.
func (c *camera) announce() {
	facts := c.device.Facts()
	if facts.Orientation != c.facts.Orientation && facts.Orientation != "" {
		c.AnnounceOrientation(facts.Orientation)
	}
	if facts != c.facts {
		c.Announce(modes.SensorEvent(facts))
	}
	c.facts = facts
}

func (c *camera) stopCapture() {
	if c.capture != nil {
		c.capture.Stop()
		c.capture = nil
	}
}

func (c *camera) Produce() (gstbridge.Capture, error) {
	if c.controls.HasChanged() {
		if c.isOutdated() {
			c.stopCapture()
			return gstbridge.Capture{}, cmp.Or[error](c.listOffers(), gstbridge.Renegotiate)
		}
		c.announce()
		if c.patience > 0 {
			c.patience = c.device.Patience()
		}
	}
	if c.capture == nil {
		return gstbridge.Capture{}, cmp.Or[error](c.startCapture(), gstbridge.Again)
	}
	frame, err := c.capture.Next(c.patience)
	switch {
	case errors.Is(err, v4l2.ErrInterrupted):
		return gstbridge.Capture{}, gstbridge.Flushing
	case errors.Is(err, v4l2.ErrSilent):
		// Once is enough: a triggered camera is silent again and again.
		c.Warn(gstbridge.ReadFailed.Wrap(c.device.Silence(c.patience)))
		c.patience = 0
		return gstbridge.Capture{}, gstbridge.Again
	case err != nil:
		return gstbridge.Capture{}, modes.Error(err)
	}
	capture, isGood := c.admit(frame)
	if !frame.IsDamaged {
		c.controls.Steer(c.mode.Frame(), frame.Data, frame.Age)
	}
	if !isGood {
		frame.Release()
		return capture, gstbridge.Again
	}
	return capture, nil
}
