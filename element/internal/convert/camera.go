package convert

import (
	"bayerunpack/element/internal/guide"
	"bayerunpack/internal/gstbridge"
)

// cameraProperties are about the camera of a v4l2src upstream. An element that
// lists them guides that source.
func (c *intake) cameraProperties() []gstbridge.Property {
	c.reader = guide.NewReader(&c.Element)
	return c.reader.Properties()
}

func (c *intake) NewOrientation(tag string) { c.upstream.orientation = tag }
