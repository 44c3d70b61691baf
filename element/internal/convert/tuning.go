package convert

import (
	"cmp"
	"fmt"
	"strings"

	"bayerunpack/internal/colour"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

// The values of the tuning property that name no file.
const ownTuning, noTuning = "auto", "none"

// tuner holds the tuning file that the property and the camera ask for.
type tuner struct {
	asked tuningRequest
	file  *colour.Tuning // nil for none
	// isNamed says that the user chose the file, and not the camera's name.
	isNamed bool
}

type tuningRequest struct {
	property, model string
	isMono          bool
}

// takeTuning reads a file only when the request changes. A bad one is an error
// at the start, if the user named it. Otherwise it is a warning.
func (c *intake) takeTuning() error {
	t := &c.leveller.tuner
	asked := tuningRequest{cmp.Or(c.active.levels.tuning, ownTuning), c.upstream.sensor.Model, c.format().Order == unpack.Mono}
	if asked == t.asked {
		return nil
	}
	file, isNamed, err := asked.load()
	switch {
	case err == nil:
		t.file, t.isNamed = file, isNamed
		if file != nil {
			c.Infof("tuning file %s", file.Path)
		}
	case !isNamed:
		t.file, t.isNamed = nil, false
		c.Warn(gstbridge.BadSettings.Wrap(fmt.Errorf("%w. Until then, the camera has no tuning", err)))
	case t.asked == tuningRequest{}:
		return gstbridge.BadSettings.Wrap(err)
	default:
		c.Warn(gstbridge.BadSettings.Wrap(fmt.Errorf("%w. Until then, the last good values hold", err)))
	}
	t.asked = asked
	return nil
}

func (r tuningRequest) load() (file *colour.Tuning, isNamed bool, err error) {
	search := colour.Search{Path: gstbridge.Getenv("LIBCAMERA_IPA_CONFIG_PATH"), IsMono: r.isMono}
	switch strings.ToLower(strings.TrimSpace(r.property)) {
	case noTuning:
	case ownTuning:
		if path := search.Find(r.model); path != "" {
			file, err = search.Load(path)
		}
	default:
		file, err = search.Load(r.property)
		isNamed = true
	}
	return file, isNamed, err
}

// apply adds what the file and the camera know to the settings.
func (t *tuner) apply(s *colour.Settings, sensor v4l2.SensorFacts) {
	s.UsualBlack, s.Window = colour.UsualBlack(sensor.Model), windowOf(sensor)
	if t.file == nil {
		return
	}
	if t.file.HasBlack {
		if s.UsualBlack = t.file.Black; t.isNamed && s.Black == automatic {
			s.Black = t.file.Black
		}
	}
	// Whoever turns the balance off wants the sensor's own colours.
	if isUnbalanced := s.Balance == colour.Manual && s.RedGain == 1 && s.BlueGain == 1; t.isNamed || !isUnbalanced {
		s.Tuning = t.file
	}
}

func windowOf(sensor v4l2.SensorFacts) colour.Window {
	w := colour.Window{Right: 1, Bottom: 1}
	if crop := sensor.Crop; !crop.Empty() && min(sensor.Whole.X, sensor.Whole.Y) > 0 {
		width, height := float64(sensor.Whole.X), float64(sensor.Whole.Y)
		w.Left, w.Right = float64(crop.Min.X)/width, float64(crop.Max.X)/width
		w.Top, w.Bottom = float64(crop.Min.Y)/height, float64(crop.Max.Y)/height
	}
	if sensor.HFlip {
		w.Left, w.Right = w.Right, w.Left
	}
	if sensor.VFlip {
		w.Top, w.Bottom = w.Bottom, w.Top
	}
	return w
}
