package convert

import (
	"errors"
	"fmt"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

// input is what is known of the frames before any arrives.
type input struct {
	claim         naming.Claim
	strideField   string
	width, height int
	device        v4l2.Mode // zero unless a v4l2src feeds us

	// The rest depends on the properties too.
	claimed unpack.Format
	// frame has the true format, and no stride or offset.
	frame unpack.Frame
	// isCertain is set when the user or the device has named the format.
	isCertain    bool
	deviceStride int
	// fault stops every frame, until the caps or a property change.
	fault error
}

func (c *converter) NewInput(s gstbridge.Structure) error {
	c.takeSettings()
	next := &input{
		claim: naming.Claim{
			Name: naming.Name{MediaType: s.Name(), Format: s.Text("format")},
			BPP:  s.Text("bpp"), Endianness: s.Text("endianness"),
		},
		strideField: s.Text("stride"), width: s.Int("width"), height: s.Int("height"),
	}
	next.device = c.askDevice()
	previous := c.input
	c.setInput(next)
	c.mustAskDevice = true
	// Upstream sends refused caps again with each event, query and buffer.
	if next.fault != nil && previous != nil && previous.fault != nil && previous.fault.Error() == next.fault.Error() {
		return gstbridge.NotNegotiated
	}
	return next.fault
}

// refreshInput reads the same caps again after a change of property or device,
// and reports whether the output caps may have to change.
func (c *converter) refreshInput(reshaped bool) bool {
	device := c.input.device
	// v4l2src may set the device only after it has sent its caps.
	if c.mustAskDevice {
		device, c.mustAskDevice = c.askDevice(), false
	}
	if !reshaped && device == c.input.device {
		return false
	}
	next := *c.input
	next.device = device
	c.setInput(&next)
	return true
}

func (c *converter) setInput(next *input) {
	next.fault = next.interpret(c.active.shape)
	// A new frame rate or crop, say, leaves what is known of the rows true.
	if c.input == nil || c.input.frame != next.frame {
		c.rows, c.balance, c.config.In = rowFinder{}, greyWorld{}, unpack.Frame{}
	}
	c.input = next
}

// interpret settles the format: the property, else the device, else the caps.
func (in *input) interpret(shape shape) error {
	if in.width == 0 || in.height == 0 {
		return errors.New("the input caps lack a width or a height. Add both to them")
	}
	format, err := in.claim.Format()
	in.claimed, in.isCertain, in.deviceStride = format, false, 0
	if truth, ok := in.deviceFormat(); ok && err == nil {
		format, in.isCertain, in.deviceStride = truth, true, in.device.Stride
	}
	if name := shape.inputFormat; name != "" {
		if format, err = naming.ParseUserName(name); err != nil {
			return gstbridge.BadSettings.Wrap(fmt.Errorf("%w. Correct the input-format property", err))
		}
		in.isCertain = true
	}
	if err != nil {
		return fmt.Errorf("%w. Set the input-format property", err)
	}
	in.frame = unpack.Frame{Format: format, Width: in.width, Height: in.height}
	if err := in.frame.Validate(); err != nil {
		return fmt.Errorf("%w. Correct the width and height in the caps", err)
	}
	crop := shape.crop
	bytes := unpack.Format{Order: crop.Order(format.Order), Depth: 8}
	if err := (unpack.Config{In: in.frame, Crop: crop, Out: bytes}).Validate(); err != nil {
		return gstbridge.BadSettings.Wrap(fmt.Errorf("%w. Reduce crop-left, crop-right, crop-top or crop-bottom", err))
	}
	return nil
}
