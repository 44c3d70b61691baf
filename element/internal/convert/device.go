package convert

import (
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

func (c *converter) askDevice() v4l2.Mode {
	fd, found := c.UpstreamV4L2()
	if !found {
		return v4l2.Mode{}
	}
	mode, err := v4l2.CurrentMode(fd)
	c.Infof("the device upstream reports %v, stride %d (error: %v)", mode, mode.Stride, err)
	return mode
}

// deviceFormat returns the device's format, if the caps are about those frames:
// they name it, or the 8-bit format that v4l2packed shows in its place.
func (in *input) deviceFormat() (unpack.Format, bool) {
	truth, isRaw := in.device.FourCC.Format()
	shown := unpack.Format{Order: truth.Order, Depth: 8}
	return truth, isRaw && in.device.Width == in.width && in.device.Height == in.height &&
		(in.claimed == truth || in.claimed == shown)
}
