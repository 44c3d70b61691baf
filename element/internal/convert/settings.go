package convert

import (
	"fmt"
	"strings"

	"bayerunpack/internal/colour"
	"bayerunpack/internal/naming"
	"bayerunpack/unpack"
)

// automatic is the value of a number that the element is to find.
const automatic = colour.Automatic

// autoFormat is the input-format that lets the pixels decide.
const autoFormat = "auto"

// settings are the properties of the way in. They are copied once a frame.
type settings struct {
	shape                       shape
	stride, offset, comp1Offset int
	levels                      levelSettings
	threads                     int
}

// exactSettings change no sample.
func exactSettings() settings {
	return settings{comp1Offset: automatic, levels: levelSettings{Levels: unpack.DefaultLevels(), tuning: noTuning}, threads: 1}
}

// pictureSettings find what a good picture needs.
func pictureSettings() settings {
	s := exactSettings()
	s.shape.inputFormat = autoFormat
	s.levels.Black, s.levels.Gamma, s.levels.whiteBalance, s.levels.tuning = automatic, sRGBCurve, autoBalance, ownTuning
	return s
}

// shape is the settings that the caps depend on.
type shape struct {
	inputFormat string
	crop        unpack.Crop
	outStride   int
}

func (s shape) isAutomatic() bool {
	return strings.EqualFold(strings.TrimSpace(s.inputFormat), autoFormat)
}

// namedFormats returns what input-format allows, or nil if it names nothing.
func (s shape) namedFormats() ([]unpack.Format, error) {
	if s.inputFormat == "" || s.isAutomatic() {
		return nil, nil
	}
	return naming.ParseUserFormats(s.inputFormat)
}

// stats is the stats property.
type stats struct {
	frames, dropped uint64
	input           unpack.Frame
	strideSource    strideSource
	kernel          string
	levels          unpack.Levels
	kelvin          int
	tuning          *colour.Tuning
}

func (s stats) String() string {
	format, source, kernel, levels := s.input.Format.String(), s.strideSource, s.kernel, s.levels
	if s.frames == 0 {
		format, source, kernel, levels = "none", unknownStride, "none", unpack.DefaultLevels()
	}
	tuning := noTuning
	if s.tuning != nil {
		tuning = s.tuning.Path
	}
	return fmt.Sprintf("application/x-bayerunpack-stats, frames=(guint64)%d, dropped=(guint64)%d, "+
		"input-format=(string)%s, stride=(uint)%d, stride-source=(string)%s, kernel=(string)%s, "+
		"black-level=(uint)%d, red-gain=(double)%g, blue-gain=(double)%g, color-temperature=(uint)%d, tuning=(string)%s",
		s.frames, s.dropped, format, s.input.Stride, source, kernel, levels.Black, levels.RedGain, levels.BlueGain, s.kelvin, quoted(tuning))
}

// quoted returns any text as a structure's field has it.
func quoted(text string) string {
	var escaped strings.Builder
	for _, b := range []byte(strings.ToValidUTF8(text, "?")) {
		fmt.Fprintf(&escaped, `\%03o`, b)
	}
	return `"` + escaped.String() + `"`
}
