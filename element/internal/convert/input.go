package convert

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

const comp1OffsetField = "comp1-offset"

// input is what is known of the frames before any arrives.
type input struct {
	claim                   naming.Claim
	strideField, comp1Field string
	width, height           int
	rate                    gstbridge.Fraction
	device                  v4l2.Mode // zero unless a v4l2src feeds us

	// The rest depends on the properties too.
	claimed unpack.Format
	// frame has the format that we are told, and no stride or offset.
	frame unpack.Frame
	// open is the formats that the pixels may choose from, without a warning.
	open []unpack.Format
	// isCertain is set when the user or the device has named the format.
	isCertain, isFromDevice bool
	comp1Offset             int // where the property gives none
	// fault stops every frame, until the caps or a property change.
	fault error
}

func (c *intake) NewInput(s gstbridge.Structure) error {
	c.takeSettings()
	previous := c.input
	c.setInput(input{
		claim: naming.Claim{
			Name: naming.Name{MediaType: s.Name(), Format: s.Text("format")},
			BPP:  s.Text("bpp"), Endianness: s.Text("endianness"),
		},
		strideField: s.Text("stride"), comp1Field: s.Text(comp1OffsetField),
		width: s.Int("width"), height: s.Int("height"), rate: s.Fraction("framerate"),
	})
	// Upstream sends refused caps again with each event, query and buffer.
	if fault := c.input.fault; fault != nil && previous != nil && previous.fault != nil && previous.fault.Error() == fault.Error() {
		return gstbridge.NotNegotiated
	}
	return c.input.fault
}

// setInput reads caps in the light of the properties and the device.
func (c *intake) setInput(next input) {
	next.device = c.upstream.device
	next.fault = next.interpret(c.active.shape, c.advice())
	// v4l2bayersrc's caps are its device's word.
	isCamera := next.isFromDevice || c.upstream.factory == "v4l2bayersrc"
	if next.isCertain = next.isCertain || isCamera; next.fault == nil {
		next.fault = next.findComp1Offset(isCamera)
	}
	// A new frame rate or crop, say, leaves what is known of the rows true.
	if c.input == nil || c.input.frame != next.frame {
		c.forgetBuffers()
	} else if c.input.strideField != next.strideField || c.input.device != next.device {
		c.restartCheck()
	}
	c.input = &next
}

// interpret settles the format: the property, else the device, else the caps.
func (in *input) interpret(shape shape, advice advice) error {
	if in.width == 0 || in.height == 0 {
		return gstbridge.BadStream.Wrap(errors.New("the input caps lack a width or a height. Add both to them"))
	}
	format, err := in.claim.Format()
	in.claimed, in.isCertain, in.isFromDevice, in.open = format, false, false, nil
	if truth, ok := in.deviceFormat(); ok && err == nil {
		format, in.isFromDevice = truth, true
	}
	switch named, nameErr := shape.namedFormats(); {
	case nameErr != nil:
		return gstbridge.BadSettings.Wrap(fmt.Errorf("%w. Correct the input-format property", nameErr))
	case named != nil:
		format, in.isCertain = nearest(named, format), true
		if len(named) > 1 {
			in.open = named
		}
	case err != nil:
		return gstbridge.BadStream.Wrap(fmt.Errorf("%w. %s", err, advice.set("input-format")))
	case shape.isAutomatic():
		in.open = unpack.Formats()
	}
	in.frame = unpack.Frame{Format: format, Width: in.width, Height: in.height}
	if err := in.frame.Validate(); err != nil {
		return gstbridge.BadStream.Wrap(fmt.Errorf("%w. Correct the width and height in the caps", err))
	}
	crop := shape.crop
	bytes := unpack.Format{Order: crop.Order(format.Order), Depth: 8}
	if err := (unpack.Config{In: in.frame, Crop: crop, Out: bytes}).Validate(); err != nil {
		return gstbridge.BadSettings.Wrap(fmt.Errorf("%w. Reduce crop-left, crop-right, crop-top or crop-bottom", err))
	}
	return nil
}

// nearest returns the one of a name's formats that keeps most of another.
func nearest(named []unpack.Format, to unpack.Format) unpack.Format {
	if slices.Contains(named, to) {
		return to
	}
	return named[max(0, slices.IndexFunc(named, func(format unpack.Format) bool { return format.Order == to.Order }))]
}

// findComp1Offset takes 0 for a camera, whose driver compresses with that.
func (in *input) findComp1Offset(isCamera bool) error {
	switch {
	case isCamera:
		in.comp1Offset = 0
	case in.comp1Field == "":
		in.comp1Offset = unpack.DefaultComp1Offset
	default:
		offset, err := strconv.ParseUint(in.comp1Field, 10, 16)
		if err != nil {
			return gstbridge.BadStream.Wrap(fmt.Errorf("the caps give comp1-offset=%s. Correct it to a number from 0 to 65535", in.comp1Field))
		}
		in.comp1Offset = int(offset)
	}
	return nil
}

func (c *intake) comp1Offset() int {
	if c.active.comp1Offset != automatic {
		return c.active.comp1Offset
	}
	return c.input.comp1Offset
}
