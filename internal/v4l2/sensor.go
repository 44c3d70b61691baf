package v4l2

import (
	"image"
	"regexp"
	"slices"
	"strings"

	"bayerunpack/internal/v4l2/graph"
	"bayerunpack/unpack"
)

// SensorFacts is what is known of a camera's sensor, in its present mode.
type SensorFacts struct {
	// Model is such as imx219 or imx708_wide, or "" without a graph.
	Model string
	// Whole is the size of the active pixels, and Crop the mode's part of them,
	// before binning and flips. Both are zero if the driver does not tell.
	Whole image.Point
	Crop  image.Rectangle
	// HFlip and VFlip are the sensor's flips.
	HFlip, VFlip bool
	// Orientation is the image-orientation tag's value that makes the frames
	// upright, or "" for a sensor that is not mounted turned.
	Orientation string
}

// Facts reads the sensor's facts. It changes nothing.
func (c *Camera) Facts() SensorFacts {
	now := c.flipState().now
	facts := SensorFacts{
		Model: modelOf(c.Sensor()), HFlip: now&horizontalFlip != 0, VFlip: now&verticalFlip != 0,
		Orientation: orientation(c.rotation(), now),
	}
	if c.media == nil {
		return facts
	}
	// The bounds may take in pixels that are masked from the light.
	whole, isKnown := c.media.selection(c.sensorPort(), targetUsualCrop)
	if !isKnown {
		whole, _ = c.media.selection(c.sensorPort(), targetCropBounds)
	}
	crop, _ := c.media.selection(c.sensorPort(), targetCrop)
	if crop = crop.Intersect(whole); !crop.Empty() {
		facts.Whole, facts.Crop = whole.Size(), crop.Sub(whole.Min)
	}
	return facts
}

// modulePrefix is what Rockchip's drivers put before the model: m00_b_ov13850.
var modulePrefix = regexp.MustCompile(`^m\d\d_[bf]_`)

// modelOf takes the model out of an entity's name, which mostly ends in a bus address.
func modelOf(sensor string) string {
	model, _, _ := strings.Cut(strings.ToLower(sensor), " ")
	return modulePrefix.ReplaceAllString(model, "")
}

func (c *Camera) sensorPort() graph.Port { return c.pipeline.Path[0].From() }

// sensorFormat returns the sensor's format, in the order that it truly sends.
// After a flip, imx219 and others give the old order until a format is set,
// while their list of codes is right at once.
func (c *Camera) sensorFormat() (graph.Format, error) {
	format, err := c.media.Format(c.sensorPort())
	codes := c.media.codes(c.sensorPort())
	order, depth := format.Code.Raw()
	if err != nil || depth == 0 || slices.Contains(codes, format.Code) {
		return format, err
	}
	at := slices.IndexFunc(codes, func(code graph.Code) bool {
		otherOrder, otherDepth := code.Raw()
		return otherDepth == depth && (otherOrder == unpack.Mono) == (order == unpack.Mono)
	})
	if at < 0 {
		return format, nil
	}
	// If the sensor would take that code again, it is the list that is out of date.
	if tried, err := c.media.Try(c.sensorPort(), format); err != nil || tried.Code != format.Code {
		format.Code = codes[at]
	}
	return format, nil
}

// sensorCodes lists the sensor's raw codes: its current one, then the deepest, Bayer before mono.
func (c *Camera) sensorCodes() []graph.Code {
	current, _ := c.sensorFormat()
	codes := slices.DeleteFunc(c.media.codes(c.sensorPort()), func(code graph.Code) bool { return !code.IsRaw() || code == current.Code })
	slices.SortStableFunc(codes, func(a, b graph.Code) int { return b.Depth() - a.Depth() })
	codes = last(codes, func(code graph.Code) bool { return code == graph.CodeOf(unpack.Mono, code.Depth()) })
	if current.Code.IsRaw() {
		codes = slices.Insert(codes, 0, current.Code)
	}
	return codes
}

// scan is what a sensor's timing depends on. The Bayer order is no part of it.
type scan struct{ width, height, depth int }

// scan is zero without a sensor.
func (c *Camera) scan() scan {
	if c.media == nil {
		return scan{}
	}
	format, _ := c.media.Format(c.sensorPort())
	return scan{format.Width, format.Height, format.Code.Depth()}
}
