package convert

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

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

// pictureFormats are in the order of preference for colour: whole chroma first.
// 16 bits are slow in every element downstream, so those have to be asked for.
var pictureFormats = []pictureFormat{
	{"RGB", demosaic.RGB, 24}, {"BGR", demosaic.BGR, 24},
	{"RGBx", demosaic.RGBx, 32}, {"BGRx", demosaic.BGRx, 32}, {"xRGB", demosaic.XRGB, 32}, {"xBGR", demosaic.XBGR, 32},
	{"RGBA", demosaic.RGBx, 32}, {"BGRA", demosaic.BGRx, 32}, {"ARGB", demosaic.XRGB, 32}, {"ABGR", demosaic.XBGR, 32},
	{"NV12", demosaic.NV12, 12}, {"I420", demosaic.I420, 12},
	{"RGBA64_LE", demosaic.RGBA64LE, 64}, {"ARGB64", demosaic.ARGB64, 64},
	{"GRAY8", demosaic.GRAY8, 8},
}

// chromaSite is GStreamer's name for the centre of each 2x2 block.
const chromaSite = "jpeg"

func (f pictureFormat) isYUV() bool { return f.layout == demosaic.NV12 || f.layout == demosaic.I420 }

func (f pictureFormat) isGrey() bool { return f.layout == demosaic.GRAY8 }

func pictureNames() (names []string) {
	for _, format := range pictureFormats {
		names = append(names, format.name)
	}
	return names
}

func pictureTemplate() string {
	return naming.Video + ", format=(string){ " + strings.Join(pictureNames(), ", ") +
		" }, width=(int)[ 1, max ], height=(int)[ 1, max ], framerate=(fraction)[ 0, max ]"
}

// TransformCaps gives all of the full size, and then all of the half.
func (d *developer) TransformCaps(caps gstbridge.Caps, fromSink bool, result gstbridge.Caps) {
	shape := d.queryShape()
	for _, scale := range []int64{1, 2} {
		for _, s := range caps.Structures() {
			if fromSink {
				out := appendCopy(result, s, naming.Video)
				out.SetTexts("format", pictureNames()...)
				out.Remove("colorimetry", "chroma-site")
				shape.cropSize(out)
				mapSides(out, func(least, most int) (int, int) {
					return clampSide(int64(least) / scale), clampSide(int64(most) / scale)
				})
				continue
			}
			for _, in := range appendTable(result, s, naming.Inputs()) {
				in.Remove("colorimetry", "chroma-site")
				mapSides(in, func(least, most int) (int, int) {
					return clampSide(int64(least) * scale), clampSide((int64(most)+1)*scale - 1)
				})
				shape.resize(in, uncropped)
			}
		}
	}
	if !fromSink {
		appendDMABuf(result)
	}
}

func mapSides(s gstbridge.Structure, change func(least, most int) (int, int)) {
	s.MapRanges("width", change)
	s.MapRanges("height", change)
}

// choice is an output that downstream allows.
type choice struct {
	caps   gstbridge.Structure
	format pictureFormat
	// The least wins, in this order.
	loss, place, rank int
}

// Fixate keeps the size if it can, and then the colours. After that it follows
// downstream's order, which spares a videoconvert there its work.
func (d *developer) Fixate(allowed, result gstbridge.Caps) {
	if d.input.fault != nil {
		return
	}
	const losesColour, losesSize, cannotBeMade = 1, 2, 4
	var choices []choice
	in := d.cropped()
	d.transfer = transferOf(d.active.levels.Gamma)
	for place, s := range allowed.Structures() {
		names := s.Texts("format")
		for rank, format := range pictureFormats {
			if !slices.Contains(names, format.name) {
				continue
			}
			c := choice{s, format, 0, place, rank}
			if format.isGrey() && in.Format.Order == unpack.Mono {
				c.rank = -1
			} else if format.isGrey() {
				c.loss += losesColour
			}
			if s.Int("width") != in.Width {
				c.loss += losesSize
			}
			// Such a one wins only where there is no other, and SetOutput refuses it.
			if _, ok := format.colorimetry(s, d.transfer); !ok {
				c.loss += cannotBeMade
			}
			choices = append(choices, c)
		}
	}
	if len(choices) == 0 {
		return
	}
	best := slices.MinFunc(choices, func(a, b choice) int { return cmp.Or(a.loss-b.loss, a.place-b.place, a.rank-b.rank) })
	out := result.AppendCopy(best.caps)
	out.SetTexts("format", best.format.name)
	if colorimetry, ok := best.format.colorimetry(out, d.transfer); ok {
		out.SetText("colorimetry", colorimetry)
		if best.format.isYUV() {
			out.SetTexts("chroma-site", chromaSite)
		}
	}
	out.FixateFraction("pixel-aspect-ratio", gstbridge.Fraction{Num: 1, Den: 1})
	out.Fixate()
}

// colorimetry returns what the pictures are, or else the nearest that downstream
// asks for, of which the matrix and the range are followed. It fails where we
// make none of those, or not that chroma site.
func (f pictureFormat) colorimetry(caps gstbridge.Structure, transfer int) (string, bool) {
	if sites := caps.Texts("chroma-site"); f.isYUV() && len(sites) > 0 && !slices.Contains(sites, chromaSite) {
		return "", false
	}
	own := gstbridge.Colorimetry{Range: gstbridge.FullRange, Matrix: gstbridge.MatrixRGB, Transfer: transfer, Primaries: gstbridge.PrimariesBT709}
	// These are what GStreamer assumes, should an element downstream drop the field.
	if f.isYUV() || f.isGrey() {
		own.Matrix = gstbridge.MatrixBT601
	}
	if f.isYUV() {
		if own.Range = gstbridge.LimitedRange; caps.Int("height") > 576 {
			own.Matrix = gstbridge.MatrixBT709
		}
	}
	asked := caps.Texts("colorimetry")
	if len(asked) == 0 {
		return own.String(), true
	}
	best, bestScore := "", 0
	for _, text := range asked {
		c := gstbridge.ParseColorimetry(text)
		hasWeights := c.Matrix == gstbridge.MatrixBT601 || c.Matrix == gstbridge.MatrixBT709
		if f.isYUV() && !hasWeights || !f.isYUV() && c.Range == gstbridge.LimitedRange {
			continue
		}
		score := 1
		for _, agrees := range []bool{c.Range == own.Range, c.Matrix == own.Matrix, c.Transfer == own.Transfer} {
			if agrees {
				score++
			}
		}
		if score > bestScore {
			best, bestScore = text, score
		}
	}
	return best, bestScore > 0
}

// transfers has the curves that GStreamer can name.
var transfers = map[float64]int{
	sRGBCurve: gstbridge.TransferSRGB, 1: gstbridge.TransferGamma10, 1.8: gstbridge.TransferGamma18,
	2: gstbridge.TransferGamma20, 2.2: gstbridge.TransferGamma22, 2.8: gstbridge.TransferGamma28,
}

// transferOf returns 0, which is unknown, for any other.
func transferOf(gamma float64) int { return transfers[gamma] }

// Explain knows that a bayer2rgb is left over from a pipeline with bayerunpack.
func (d *developer) Explain(no gstbridge.Refusal) error {
	if no.Wanted.Structures()[0].Name() == naming.Bayer {
		return fmt.Errorf("%s takes Bayer, but this element makes a finished picture. Remove it, or use bayerunpack", nameOf(no))
	}
	return d.intake.Explain(no)
}
