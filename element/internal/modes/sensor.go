package modes

import (
	"fmt"
	"image"
	"strings"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/v4l2"
)

// SensorEvent returns the structure of the sticky event bayerunpack-sensor. The
// orientation is no part of it: that has its tag.
func SensorEvent(facts v4l2.SensorFacts) string {
	// A driver may name its sensor anything.
	model := strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' || strings.ContainsRune(`"\`, r) {
			return '_'
		}
		return r
	}, facts.Model)
	return fmt.Sprintf(`bayerunpack-sensor, model=(string)"%s", horizontal-flip=(boolean)%t, vertical-flip=(boolean)%t, `+
		"sensor-width=(int)%d, sensor-height=(int)%d, crop-left=(int)%d, crop-top=(int)%d, crop-width=(int)%d, crop-height=(int)%d",
		model, facts.HFlip, facts.VFlip, facts.Whole.X, facts.Whole.Y, facts.Crop.Min.X, facts.Crop.Min.Y, facts.Crop.Dx(), facts.Crop.Dy())
}

// SensorFacts reads such an event. A crop that is not on the sensor counts as unknown.
func SensorFacts(event gstbridge.Structure) v4l2.SensorFacts {
	facts := v4l2.SensorFacts{Model: event.Text("model"), HFlip: event.Text("horizontal-flip") == "true", VFlip: event.Text("vertical-flip") == "true"}
	whole, corner := image.Pt(event.Int("sensor-width"), event.Int("sensor-height")), image.Pt(event.Int("crop-left"), event.Int("crop-top"))
	crop := image.Rectangle{Min: corner, Max: corner.Add(image.Pt(event.Int("crop-width"), event.Int("crop-height")))}
	if !crop.Empty() && crop.In(image.Rectangle{Max: whole}) {
		facts.Whole, facts.Crop = whole, crop
	}
	return facts
}
