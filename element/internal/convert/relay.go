package convert

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"strings"

	"bayerunpack/element/internal/modes"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

// noLevels is the event that says nothing.
const noLevels = "bayerunpack-levels"

// relay passes on what upstream says of the samples, kept true of a repacker's output.
type relay struct {
	file    fileLevels
	applied unpack.Levels // to the last frame
	// What downstream has been told, and what that was worked out from.
	toldLevels string
	levelsFrom levelsCause
	toldSensor v4l2.SensorFacts
}

// fileLevels is a bayerunpack-levels event: its text, and the fields that levels can make untrue.
type fileLevels struct {
	text                            string
	black, white, redGain, blueGain float64
	hasBlack, hasWhite, hasGains    bool
}

// levelsCause is all that the levels for downstream depend on.
type levelsCause struct {
	file         fileLevels
	black, white int
	gain, gamma  float64
	isBalanced   bool
	hasSensor    bool
}

// NewLevels leaves a file's levels unused: samples stay exact unless a property is set.
func (r *repacker) NewLevels(s gstbridge.Structure) {
	file := fileLevels{text: strings.TrimSuffix(s.String(), ";")}
	var hasRed, hasBlue bool
	file.black, file.hasBlack = s.Float("black-level")
	file.white, file.hasWhite = s.Float("white-level")
	file.redGain, hasRed = s.Float("red-gain")
	file.blueGain, hasBlue = s.Float("blue-gain")
	file.hasGains = hasRed && hasBlue
	r.relay.file = file
}

// NewStream forgets as much as the elements downstream do.
func (r *repacker) NewStream() {
	r.relay = relay{}
	r.intake.NewStream()
}

func (r *repacker) NextEvent() string {
	if sensor := sensorAfterCrop(r.upstream.sensor, r.frame, r.active.shape.crop); sensor != r.relay.toldSensor {
		r.relay.toldSensor = sensor
		return modes.SensorEvent(sensor)
	}
	applied := r.relay.applied
	cause := levelsCause{
		file: r.relay.file, black: applied.Black, white: applied.White, gain: applied.Gain, gamma: applied.Gamma,
		isBalanced: applied.RedGain != 1 || applied.BlueGain != 1 || r.active.levels.whiteBalance != manualBalance,
		hasSensor:  r.upstream.sensor.Model != "",
	}
	if cause != r.relay.levelsFrom {
		r.relay.levelsFrom = cause
		if text := cause.event(); text != cmp.Or(r.relay.toldLevels, noLevels) {
			r.relay.toldLevels = text
			return text
		}
	}
	return ""
}

// sensorAfterCrop returns the facts of what a crop leaves of a frame. A frame whose
// place is not known counts as the whole sensor.
func sensorAfterCrop(sensor v4l2.SensorFacts, frame unpack.Frame, crop unpack.Crop) v4l2.SensorFacts {
	if sensor == (v4l2.SensorFacts{}) || crop == (unpack.Crop{}) {
		return sensor
	}
	if sensor.Crop.Empty() {
		sensor.Whole = image.Pt(frame.Width, frame.Height)
		sensor.Crop = image.Rectangle{Max: sensor.Whole}
	}
	if sensor.HFlip {
		crop.Left, crop.Right = crop.Right, crop.Left
	}
	if sensor.VFlip {
		crop.Top, crop.Bottom = crop.Bottom, crop.Top
	}
	// A binned mode has fewer pixels than its part of the sensor.
	size := sensor.Crop.Size()
	onSensor := func(x, y int) image.Point {
		return image.Pt(int(int64(x)*int64(size.X)/int64(frame.Width)), int(int64(y)*int64(size.Y)/int64(frame.Height)))
	}
	sensor.Crop.Min, sensor.Crop.Max = sensor.Crop.Min.Add(onSensor(crop.Left, crop.Top)), sensor.Crop.Max.Sub(onSensor(crop.Right, crop.Bottom))
	return sensor
}

// event returns the levels that are left to apply. A property takes the place of
// the file's value, so both elements together do what bayerconvert would do with
// that property. Of two fields with one name, the later counts.
func (c levelsCause) event() string {
	file, text := c.file, cmp.Or(c.file.text, noLevels)
	black, white := float64(c.black), float64(c.white)
	if file.hasBlack && c.black == 0 {
		black = file.black
	}
	if file.hasWhite && c.white == math.MaxUint16 {
		white = file.white
	}
	span := float64(c.white - c.black)
	newBlack := (black - float64(c.black)) / span * c.gain
	newWhite := newBlack + (white-black)/span
	curve := func(linear float64) float64 { return math.Pow(max(linear, 0), 1/c.gamma) }
	level := func(linear float64) int { return int(math.Round(math.MaxUint16 * min(curve(linear), 1))) }

	// A black that is gone must not be taken off again for the sensor's model.
	if file.hasBlack || c.hasSensor && c.black > 0 {
		text += fmt.Sprintf(", black-level=(int)%d", level(newBlack))
	}
	if file.hasWhite {
		text += fmt.Sprintf(", white-level=(int)%d", level(newWhite))
	}
	if c.isBalanced {
		file.redGain, file.blueGain = 1, 1
	}
	if file.hasGains {
		text += fmt.Sprintf(", red-gain=(double)%g, blue-gain=(double)%g", curve(file.redGain), curve(file.blueGain))
	}
	return text
}
