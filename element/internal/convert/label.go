package convert

import (
	"slices"

	"bayerunpack/internal/gstbridge"
)

// label is what bayerconvert's colorimetry depends on, besides the caps. New caps
// end a recording in most muxers, so it holds still while a stream runs.
type label struct {
	isGiven   bool
	transfer  int
	consumers gstbridge.Consumers
}

// transfers has the curves that GStreamer can name. Any other is 0, or unknown.
var transfers = map[float64]int{
	sRGBCurve: gstbridge.TransferSRGB, 1: gstbridge.TransferGamma10, 1.8: gstbridge.TransferGamma18,
	2: gstbridge.TransferGamma20, 2.2: gstbridge.TransferGamma22, 2.8: gstbridge.TransferGamma28,
}

// update keeps the first curve, and lets no new branch of a tee disturb the others.
func (l *label) update(gamma float64, consumers gstbridge.Consumers) {
	if !l.isGiven {
		*l = label{true, transfers[gamma], consumers}
	} else if !consumers.IsShared {
		l.consumers = consumers
	}
}

// isForJPEG reports whether to make JPEG's own YUV. jpegenc stores any YUV as if it
// were that, and stores RGB in a way that RTP cannot carry.
func (l label) isForJPEG() bool {
	return l.consumers.HasJPEGEncoder && (l.consumers.HasJPEGPayloader || !l.consumers.MayIgnoreRange)
}

// own returns the colorimetry of a picture where downstream asks for none.
func (l label) own(format pictureFormat, height int) gstbridge.Colorimetry {
	own := gstbridge.Colorimetry{Range: gstbridge.FullRange, Matrix: gstbridge.MatrixBT601, Transfer: l.transfer, Primaries: gstbridge.PrimariesBT709}
	// Range and matrix are what GStreamer assumes, should an element downstream drop the field.
	switch {
	case format.isGrey(), format.isYUV() && l.isForJPEG():
	case !format.isYUV():
		own.Matrix = gstbridge.MatrixRGB
	case height <= 576:
		own.Range = gstbridge.LimitedRange
	default:
		// GStreamer 1.22's GL takes all but exactly bt709 for BT.601, so the curve goes unnamed.
		own.Range, own.Matrix, own.Transfer = gstbridge.LimitedRange, gstbridge.MatrixBT709, gstbridge.TransferBT709
	}
	return own
}

// colorimetry returns our own, or else the nearest that downstream asks for, of
// which the matrix and the range are followed. It fails where we make none of
// those, or not that chroma site.
func (l label) colorimetry(format pictureFormat, caps gstbridge.Structure, height int) (string, bool) {
	if sites := caps.Texts("chroma-site"); format.isYUV() && len(sites) > 0 && !slices.Contains(sites, chromaSite) {
		return "", false
	}
	own, asked := l.own(format, height), caps.Texts("colorimetry")
	if len(asked) == 0 {
		return own.String(), true
	}
	best, bestScore := "", 0
	for _, text := range asked {
		c := gstbridge.ParseColorimetry(text)
		hasWeights := c.Matrix == gstbridge.MatrixBT601 || c.Matrix == gstbridge.MatrixBT709
		if format.isYUV() && !hasWeights || !format.isYUV() && c.Range == gstbridge.LimitedRange {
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
