package convert

import (
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

// upstream is what feeds the element.
type upstream struct {
	factory string
	device  v4l2.Mode // zero unless it is a v4l2src
}

func (c *intake) NewUpstream(from gstbridge.Upstream) {
	c.upstream = upstream{factory: from.Factory}
	if from.V4L2 >= 0 {
		mode, err := v4l2.CurrentMode(from.V4L2)
		c.Infof("the device upstream reports %v, stride %d (error: %v)", mode, mode.Stride, err)
		c.upstream.device = mode
	}
}

// deviceFormat returns the device's format, if the caps are about those frames:
// they name it, or the 8-bit format that v4l2packed shows in its place.
func (in *input) deviceFormat() (unpack.Format, bool) {
	truth, isRaw := in.device.FourCC.Format()
	shown := unpack.Format{Order: truth.Order, Depth: 8}
	return truth, isRaw && in.device.Width == in.width && in.device.Height == in.height &&
		(in.claimed == truth || in.claimed == shown)
}

// deviceStride returns the stride of a buffer from v4l2src that has no meta.
func (c *intake) deviceStride(_ gstbridge.Rows) (int, error) {
	return c.input.device.Stride, nil
}

// mendForStride ends the error for a frame whose stride is under one row.
func (c *intake) mendForStride(_ unpack.Frame, _ strideSource) string {
	return c.advice().set("stride") + ", or correct the format"
}
