package convert

import (
	"fmt"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

// upstream is what feeds the element.
type upstream struct {
	factory string
	device  v4l2.Mode // zero unless it is a v4l2src
	told
}

// told is what a stream's events have said of its camera.
type told struct {
	sensor      v4l2.SensorFacts
	orientation string // the image-orientation tag, or ""
}

func (c *intake) NewUpstream(from gstbridge.Upstream) {
	c.upstream = upstream{factory: from.Factory, told: c.upstream.told}
	if from.V4L2 >= 0 {
		mode, err := v4l2.CurrentMode(from.V4L2)
		c.Infof("the device upstream reports %v, stride %d (error: %v)", mode, mode.Stride, err)
		c.upstream.device = mode
	}
}

// deviceFormat returns the device's format, if the caps are about those frames:
// they name it, or the 8-bit format that v4l2src is shown in its place.
func (in *input) deviceFormat() (unpack.Format, bool) {
	truth, isRaw := in.device.FourCC.Format()
	// The guide has mono pose as Bayer for a downstream that takes nothing else.
	if truth.Order == unpack.Mono && in.claimed.Depth == 8 {
		truth.Order = in.claimed.Order
	}
	shown := unpack.Format{Order: truth.Order, Depth: 8}
	return truth, isRaw && in.device.Width == in.width && in.device.Height == in.height &&
		(in.claimed == truth || in.claimed == shown)
}

// deviceStride returns the stride of a buffer from v4l2src that has no meta.
// Bayer is passed on as it is. video/x-raw with another stride than GStreamer's own
// either has a meta, or was copied into rows of that stride.
func (c *intake) deviceStride(gstbridge.Rows) (int, error) {
	in := c.input
	if in.claim.Name.MediaType != naming.Video {
		return in.device.Stride, nil
	}
	if row, copied := c.format().RowBytes(in.width), in.claimed.RowBytes(in.width); row > copied && row <= in.device.Stride {
		return 0, gstbridge.BadStream.Wrap(fmt.Errorf("v4l2src has kept only %d of the %d bytes in each row of %v. %s", copied, row, c.format(), mendForCopy))
	}
	return naming.DefaultStride(in.claimed, in.width), nil
}

const mendForCopy = "It copies the frames, as what its caps call them, when downstream cannot take its own, as a tee with a plain sink " +
	"on it cannot. Put bayerunpack straight after v4l2src, before the tee, or use v4l2bayersrc"

// mendForStride ends the error for a frame whose stride is under one row.
func (c *intake) mendForStride(frame unpack.Frame, source strideSource) string {
	if source == strideFromMeta && c.input.isFromDevice && frame.Stride < c.input.device.Stride {
		return "v4l2src has cut the rows short. " + mendForCopy
	}
	compact := frame
	compact.Format.Packing = unpack.LSB
	isDrivers := source != strideFromProperty && (c.input.isFromDevice || c.upstream.factory == "v4l2bayersrc")
	if isDrivers && frame.Format.Packing == unpack.LittleEndian && compact.Validate() == nil {
		return "The driver calls packed samples words, as Rockchip's does in its compact mode. " +
			c.advice().paste("input-format="+compact.Format.String())
	}
	return c.advice().set("stride") + ", or correct the format"
}
