package convert

import (
	"fmt"

	"bayerunpack/unpack"
)

// settings are a converter's properties. They are copied once a frame.
type settings struct {
	shape          shape
	stride, offset int
	levels         unpack.Levels
	whiteBalance   int
	threads        int
}

// shape is the settings that the caps depend on.
type shape struct {
	inputFormat string
	crop        unpack.Crop
	outStride   int
}

const (
	manualBalance = iota
	greyWorldBalance
)

// stats is the stats property.
type stats struct {
	frames, dropped   uint64
	input             unpack.Frame
	strideSource      strideSource
	kernel            string
	redGain, blueGain float64
}

func newStats() stats {
	return stats{strideSource: unknownStride, kernel: "none", redGain: 1, blueGain: 1}
}

func (s stats) String() string {
	format := "none"
	if s.input.Width > 0 {
		format = s.input.Format.String()
	}
	return fmt.Sprintf("application/x-bayerunpack-stats, frames=(guint64)%d, dropped=(guint64)%d, "+
		"input-format=(string)%s, stride=(uint)%d, stride-source=(string)%s, kernel=(string)%s, "+
		"red-gain=(double)%g, blue-gain=(double)%g",
		s.frames, s.dropped, format, s.input.Stride, s.strideSource, s.kernel, s.redGain, s.blueGain)
}
