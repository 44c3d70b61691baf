package graph

import (
	"fmt"
	"slices"
	"strings"

	"bayerunpack/unpack"
)

// Code is a media bus code: what crosses a link.
type Code uint32

// rawCodes has a column for each order: BGGR, GBRG, GRBG, RGGB and mono.
var rawCodes = map[int][5]Code{
	8:  {0x3001, 0x3013, 0x3002, 0x3014, 0x2001},
	10: {0x3007, 0x300e, 0x300a, 0x300f, 0x200a},
	12: {0x3008, 0x3010, 0x3011, 0x3012, 0x2013},
	14: {0x3019, 0x301a, 0x301b, 0x301c, 0x202d},
	16: {0x301d, 0x301e, 0x301f, 0x3020, 0x202e},
}

// CodeOf returns the code of raw samples, or 0.
func CodeOf(order unpack.Order, depth int) Code { return rawCodes[depth][order] }

// Raw returns the samples that a code stands for. The depth is 0 unless they
// are plain Bayer or mono.
func (c Code) Raw() (order unpack.Order, depth int) {
	for depth, codes := range rawCodes {
		if column := slices.Index(codes[:], c); column >= 0 {
			return unpack.Order(column), depth
		}
	}
	return 0, 0
}

// Depth returns the bits of a raw code's samples, or 0.
func (c Code) Depth() int {
	_, depth := c.Raw()
	return depth
}

// IsRaw reports whether the code is plain Bayer or mono.
func (c Code) IsRaw() bool { return c.Depth() > 0 }

// String returns a raw code as media-ctl takes it.
func (c Code) String() string {
	switch order, depth := c.Raw(); {
	case c == 0:
		return "non-raw"
	case depth == 0:
		return fmt.Sprintf("%#04x", uint32(c))
	case order == unpack.Mono:
		return fmt.Sprintf("Y%d_1X%[1]d", depth)
	default:
		return fmt.Sprintf("S%s%d_1X%[2]d", strings.ToUpper(order.String()), depth)
	}
}

// Format is what a port is set to.
type Format struct {
	// Code is 0 for a video node whose format is not raw.
	Code          Code
	Width, Height int
	// These are only passed on, since some drivers compare them.
	ColourSpace uint32
	Encoding    [3]uint16
}

func (f Format) String() string { return fmt.Sprintf("%v/%dx%d", f.Code, f.Width, f.Height) }

func (f Format) hasSizeOf(other Format) bool {
	return f.Width == other.Width && f.Height == other.Height
}

// feeds reports whether a link from f to sink is valid.
func (f Format) feeds(sink Format) bool {
	return f.hasSizeOf(sink) && (f.Code == sink.Code || sink.Code == 0 && !f.Code.IsRaw())
}

// mayBecome reports whether a bridge could make raw output of f. A crop can change
// the Bayer order, and some widen to 16 bits; any other difference is left over
// from an earlier mode.
func (f Format) mayBecome(out Format) bool {
	order, depth := f.Code.Raw()
	outOrder, outDepth := out.Code.Raw()
	keepsOrder := order == outOrder || !f.hasSizeOf(out) && order != unpack.Mono && outOrder != unpack.Mono
	return outDepth == 0 || depth > 0 && keepsOrder && (outDepth == depth || outDepth == 16)
}
