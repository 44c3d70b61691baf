package convert

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"bayerunpack/internal/demosaic"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/unpack"
)

// pictureFormat is one of bayerconvert's outputs.
type pictureFormat struct {
	name   string
	layout demosaic.Format
	bits   int // a pixel
}

// pictureFormats are in the order of preference for colour: whole chroma first,
// and then what encoders take. 16 bits are slow in every element downstream, so
// those have to be asked for.
var pictureFormats = []pictureFormat{
	{"RGB", demosaic.RGB, 24}, {"BGR", demosaic.BGR, 24},
	{"RGBx", demosaic.RGBx, 32}, {"BGRx", demosaic.BGRx, 32}, {"xRGB", demosaic.XRGB, 32}, {"xBGR", demosaic.XBGR, 32},
	{"RGBA", demosaic.RGBx, 32}, {"BGRA", demosaic.BGRx, 32}, {"ARGB", demosaic.XRGB, 32}, {"ABGR", demosaic.XBGR, 32},
	{"NV12", demosaic.NV12, 12}, {"I420", demosaic.I420, 12},
	{"YUY2", demosaic.YUY2, 16}, {"UYVY", demosaic.UYVY, 16},
	{"RGBA64_LE", demosaic.RGBA64LE, 64}, {"ARGB64", demosaic.ARGB64, 64},
	{"GRAY8", demosaic.GRAY8, 8},
}

// chromaSite is GStreamer's name for the centre of the pixels that share their chroma.
const chromaSite = "jpeg"

func (f pictureFormat) isYUV() bool {
	return slices.Contains([]demosaic.Format{demosaic.NV12, demosaic.I420, demosaic.YUY2, demosaic.UYVY}, f.layout)
}

func (f pictureFormat) isGrey() bool { return f.layout == demosaic.GRAY8 }

func pictureNames() (names []string) {
	for _, format := range pictureFormats {
		names = append(names, format.name)
	}
	return names
}

// sourceSides are the ranks of an input's side for a side of the picture, from the
// best: the same or twice it, then any that needs no enlarging, then any.
var sourceSides = [][]func(least, most int) (int, int){
	{
		func(least, most int) (int, int) { return least, most },
		func(least, most int) (int, int) { return clampSide(2 * int64(least)), clampSide(2*int64(most) + 1) },
	},
	{func(least, _ int) (int, int) { return least, math.MaxInt32 }},
	{anySide},
}

func anySide(int, int) (least, most int) { return 1, math.MaxInt32 }

func mapSides(s gstbridge.Structure, change func(least, most int) (int, int)) {
	s.MapRanges("width", change)
	s.MapRanges("height", change)
}

func (d *developer) TransformCaps(caps gstbridge.Caps, fromSink bool, result gstbridge.Caps) {
	if fromSink {
		d.queryShape().appendPictures(result, caps)
	} else {
		d.queryShape().appendMosaics(result, caps)
	}
}

// appendPictures gives all of the full size, and then all of any size.
func (s shape) appendPictures(result, inputs gstbridge.Caps) {
	for _, isAnySize := range []bool{false, true} {
		for _, in := range inputs.Structures() {
			out := appendCopy(result, in, naming.Video)
			out.SetTexts("format", pictureNames()...)
			out.Remove(colourFields...)
			s.cropSize(out)
			if isAnySize {
				mapSides(out, anySide)
				out.Remove(gstbridge.PixelAspect)
			}
		}
	}
}

func (s shape) appendMosaics(result, pictures gstbridge.Caps) {
	for rank, sides := range sourceSides[:len(sourceSides)-gstbridge.SizeNarrowing()] {
		for _, side := range sides {
			for _, out := range pictures.Structures() {
				for _, in := range appendSources(result, out, naming.Inputs()) {
					in.Remove(colourFields...)
					mapSides(in, side)
					s.resize(in, uncropped)
					if rank > 0 {
						in.Remove(gstbridge.PixelAspect)
					}
				}
			}
		}
	}
	appendDMABuf(result)
}

// What a choice loses, from the least.
const (
	losesColour = 1 << iota
	isHalved
	isScaled
	// Such a one wins only where there is no other, and SetOutput refuses it.
	cannotBeMade
)

// choice is an output that downstream allows.
type choice struct {
	caps   gstbridge.Structure
	format pictureFormat
	grid   grid
	// The least wins, in this order.
	loss, place, rank int
}

func (d *developer) consider(s gstbridge.Structure, place, rank int) choice {
	format, in, step := pictureFormats[rank], d.inputGrid(), 1
	// Video encoders refuse a side that their chroma does not divide.
	if format.isYUV() && d.label.consumers.HasEncoder {
		step = 2
	}
	c := choice{s, format, in.fit(s, step), 0, place, rank}
	switch {
	case format.layout == demosaic.I420 && d.label.isForJPEG():
		c.rank = -1
	case format.isGrey() && d.format().Order != unpack.Mono:
		c.loss += losesColour
	case format.isGrey() && !d.label.consumers.HasJPEGPayloader: // RTP's JPEG has no grey
		c.rank = -2
	}
	switch {
	case in.isDividedInto(c.grid, 1):
	case in.isDividedInto(c.grid, 2):
		c.loss += isHalved
	default:
		c.loss += isScaled
	}
	if _, ok := d.label.colorimetry(format, s, c.grid.height); !ok {
		c.loss += cannotBeMade
	}
	return c
}

// Fixate keeps the size if it can, which leaves a videoscale downstream its work,
// and then the colours. After that it follows downstream's order, which spares a
// videoconvert there its work.
func (d *developer) Fixate(allowed, result gstbridge.Caps) {
	if d.input.fault != nil {
		return
	}
	d.label.update(d.active.levels.Gamma, d.Consumers())
	var choices []choice
	for place, s := range allowed.Structures() {
		names := s.Texts("format")
		for rank, format := range pictureFormats {
			if slices.Contains(names, format.name) {
				choices = append(choices, d.consider(s, place, rank))
			}
		}
	}
	if len(choices) == 0 {
		return
	}
	best := slices.MinFunc(choices, func(a, b choice) int { return cmp.Or(a.loss-b.loss, a.place-b.place, a.rank-b.rank) })
	out := result.AppendCopy(best.caps)
	out.SetTexts("format", best.format.name)
	best.grid.store(out)
	if colorimetry, ok := d.label.colorimetry(best.format, out, best.grid.height); ok {
		out.SetText("colorimetry", colorimetry)
		if best.format.isYUV() {
			out.SetTexts("chroma-site", chromaSite)
		}
	}
	out.Fixate()
}

// Explain knows that a bayer2rgb is left over from a pipeline with bayerunpack.
func (d *developer) Explain(no gstbridge.Refusal) error {
	if no.Wanted.Structures()[0].Name() == naming.Bayer {
		return fmt.Errorf("%s takes Bayer, but this element makes a finished picture. Remove it, or use bayerunpack", nameOf(no))
	}
	return d.intake.Explain(no)
}
