package parse

import (
	"fmt"
	"slices"
	"strings"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/header"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

// grey is GStreamer's own names for mono, which its video elements read.
var grey = naming.Inputs().Where(func(entry naming.Entry) bool { return entry.Name.MediaType == naming.Video })

// output is what the caps say.
type output struct {
	frame       unpack.Frame
	rate        gstbridge.Fraction
	comp1Offset int
}

func (o output) hasUsualStride() bool {
	return o.frame.Stride == naming.DefaultStride(o.frame.Format, o.frame.Width)
}

// caps returns our own name for the frames, then GStreamer's if it has one.
func (o output) caps() string {
	caps := naming.FrameCaps(o.frame, o.rate.Num, o.rate.Den)
	if o.comp1Offset != noComp1Offset {
		caps += fmt.Sprint(", comp1-offset=(int)", o.comp1Offset)
	}
	for _, entry := range grey {
		if entry.Format == o.frame.Format && o.hasUsualStride() {
			caps += fmt.Sprintf("; %s, format=%s, width=%d, height=%d, framerate=%d/%d",
				naming.Video, entry.Name.Format, o.frame.Width, o.frame.Height, o.rate.Num, o.rate.Den)
		}
	}
	return caps
}

// checkReader names the mend where the element downstream cannot read the frames.
func (o output) checkReader(factory string, takesCaps bool) error {
	format := o.frame.Format
	isMono := format.Order == unpack.Mono
	switch {
	case factory == "capsfilter":
		return fmt.Errorf("the frames are %s at %d/%d a second, which a caps filter downstream does not allow. Correct the filter, or this element's properties",
			probe.Describe(o.frame), o.rate.Num, o.rate.Den)
	case factory == "bayer2rgb" && isMono:
		return fmt.Errorf("the frames are %v, which has no colours for bayer2rgb. Put bayerunpack in its place", format)
	case factory == "bayer2rgb" && !takesCaps:
		return fmt.Errorf("the frames are %v, which bayer2rgb does not read. Put bayerunpack before it", format)
	case factory == "bayer2rgb" && !o.hasUsualStride():
		return fmt.Errorf("the rows are %d bytes apart, but bayer2rgb reads them %d apart. Put bayerunpack before it",
			o.frame.Stride, naming.DefaultStride(format, o.frame.Width))
	case takesCaps || slices.Contains([]string{"", "bayerunpack", "bayerconvert", "dngenc"}, factory):
		return nil
	case isMono || factory == "bayerpack":
		return fmt.Errorf("the frames are %v with a stride of %d, which %s does not take. Put bayerunpack before it", format, o.frame.Stride, factory)
	}
	return fmt.Errorf("the frames are raw %v, which %s does not take. Put bayerconvert, or bayerunpack ! bayer2rgb, before it", format, factory)
}

// levelsEvent returns the structure that tells bayerconvert and dngenc of a file's levels.
func levelsEvent(levels header.Levels) string {
	text := "bayerunpack-levels"
	if levels.White > 0 {
		text += fmt.Sprintf(", black-level=(int)%d, white-level=(int)%d", levels.Black, levels.White)
	}
	if levels.RedGain > 0 {
		text += fmt.Sprintf(", red-gain=(double)%g, blue-gain=(double)%g", levels.RedGain, levels.BlueGain)
	}
	if levels.Matrix != [3][3]float64{} {
		var rows []string
		for _, row := range levels.Matrix {
			rows = append(rows, fmt.Sprintf("<(double)%g, (double)%g, (double)%g>", row[0], row[1], row[2]))
		}
		text += ", color-matrix=<" + strings.Join(rows, ", ") + ">"
	}
	return text
}
