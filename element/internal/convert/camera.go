package convert

import (
	"bayerunpack/element/internal/guide"
	"bayerunpack/element/internal/modes"
	"bayerunpack/internal/gstbridge"
)

// cameraProperties are about the camera of a v4l2src upstream. An element that
// lists them guides that source.
func (c *intake) cameraProperties() []gstbridge.Property {
	c.reader = guide.NewReader(&c.Element)
	return c.reader.Properties()
}

func (c *intake) CameraReader() *guide.Reader { return c.reader }

func (*intake) NewGuide() gstbridge.Guide { return guide.New() }

// BetterDevice leaves a user who names a format alone: it may come under any label.
func (c *intake) BetterDevice(device string) string {
	if named, _ := c.queryShape().namedFormats(); named != nil {
		return ""
	}
	return c.reader.BetterDevice(device)
}

func (c *intake) NewSensor(event gstbridge.Structure) { c.upstream.sensor = modes.SensorFacts(event) }

func (c *intake) NewOrientation(tag string) { c.upstream.orientation = tag }
