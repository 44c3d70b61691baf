package demosaic

import (
	"errors"
	"fmt"
	"math"

	"golang.org/x/sys/cpu"

	"bayerunpack/unpack"
)

// Format is the layout of a picture.
type Format uint8

// The formats have GStreamer's names. A fourth channel is always opaque. Chroma
// is sited at the centre of the pixels that share it, which GStreamer calls "jpeg".
const (
	RGB Format = iota
	BGR
	RGBx
	BGRx
	XRGB
	XBGR
	NV12
	I420
	GRAY8
	ARGB64 // in the host's byte order
	RGBA64LE
	YUY2
	UYVY
)

// formatLayout is a row of the table of formats.
type formatLayout struct {
	name string
	// bytes are a pixel's in the first plane, and a 2x2 block's in the others.
	bytes [3]int
	// order is the colours as they are stored, and pack the stage that does so.
	order [3]colour
	pack  stage
}

var (
	redFirst  = [3]colour{red, green, blue}
	blueFirst = [3]colour{blue, green, red}

	formats = [...]formatLayout{
		RGB:      {"RGB", [3]int{3}, redFirst, packRGB},
		BGR:      {"BGR", [3]int{3}, blueFirst, packRGB},
		RGBx:     {"RGBx", [3]int{4}, redFirst, packRGBx},
		BGRx:     {"BGRx", [3]int{4}, blueFirst, packRGBx},
		XRGB:     {"xRGB", [3]int{4}, redFirst, packXRGB},
		XBGR:     {"xBGR", [3]int{4}, blueFirst, packXRGB},
		NV12:     {"NV12", [3]int{1, 2}, redFirst, packNV12},
		I420:     {"I420", [3]int{1, 1, 1}, redFirst, packI420},
		GRAY8:    {"GRAY8", [3]int{1}, redFirst, packLuma},
		ARGB64:   {"ARGB64", [3]int{8}, redFirst, packXRGB},
		RGBA64LE: {"RGBA64_LE", [3]int{8}, redFirst, packRGBx},
		YUY2:     {"YUY2", [3]int{2}, redFirst, packYUY2},
		UYVY:     {"UYVY", [3]int{2}, redFirst, packUYVY},
	}
)

// String returns GStreamer's name for the format.
func (f Format) String() string {
	if int(f) >= len(formats) {
		return fmt.Sprintf("Format(%d)", uint8(f))
	}
	return formats[f].name
}

func (f Format) hasChromaPlane() bool { return formats[f].bytes[1] > 0 }

// isPacked422 says that each two pixels of a row share their chroma, in four bytes.
func (f Format) isPacked422() bool { return f == YUY2 || f == UYVY }

func (f Format) isYUV() bool { return f.hasChromaPlane() || f.isPacked422() }

func (f Format) isRGB() bool { return !f.isYUV() && f != GRAY8 }

func (f Format) depth() int {
	if f == ARGB64 || f == RGBA64LE {
		return 16
	}
	return 8
}

// Method is the way that missing colours are estimated.
type Method uint8

// Edge follows edges, and Bilinear averages the nearest samples of each colour.
const (
	Edge Method = iota
	Bilinear
)

// Config describes a conversion.
type Config struct {
	In   unpack.Frame
	Crop unpack.Crop
	// Comp1Offset is as for unpack.Converter.SetComp1Offset.
	Comp1Offset int
	Out         Format
	// Width and Height are the picture's, over which the cropped input is stretched.
	// Zeros mean the input's own. At half its size, rounded down, each 2x2 block makes
	// a pixel; below that the blocks are filtered. Neither has a use for Method.
	Width, Height int
	Method        Method
	// BT709 picks the weights of YUV and GRAY8, which are else BT.601's.
	BT709 bool
	// FullRange is for YUV. The others always have it.
	FullRange bool
	// Threads is the most goroutines that work on a frame; 0 means 1.
	Threads int
}

// MaxSide is the most pixels that a side can be enlarged to.
const MaxSide = 1 << 15

// Size returns the picture's size in pixels.
func (c Config) Size() (width, height int) {
	if c.Width|c.Height != 0 {
		return c.Width, c.Height
	}
	return c.inputSize()
}

// CutToShape adds to the crop, evenly on two sides, so that the picture's pixels
// are square. It keeps the colours' order, and leaves a shape alone that is the
// picture's but for rounding.
func (c Config) CutToShape() Config {
	if c.Validate() != nil {
		return c
	}
	width, height := c.inputSize()
	c.Width, c.Height = c.Size()
	if c.isHalf() {
		return c
	}
	// Two shapes are one if rounding either side of the picture makes them so.
	skew := math.Abs(float64(width)*float64(c.Height) - float64(height)*float64(c.Width))
	if skew < float64(max(width, height)) {
		return c
	}
	// cut takes one side of the input and of the picture, then the other.
	cut := func(before, after *int, samples, pixels, otherSamples, otherPixels int) {
		kept := math.Round(float64(pixels) * float64(otherSamples) / float64(otherPixels))
		if excess := samples - int(min(max(kept, 2), float64(samples))); excess > 0 {
			*before, *after = *before+excess/4*2, *after+excess-excess/4*2
		}
	}
	cut(&c.Crop.Left, &c.Crop.Right, width, c.Width, height, c.Height)
	cut(&c.Crop.Top, &c.Crop.Bottom, height, c.Height, width, c.Width)
	return c
}

// Validate reports why the conversion cannot be done, or nil.
func (c Config) Validate() error {
	if err := c.samples().Validate(); err != nil {
		return err
	}
	switch in := c.samples().Output(); {
	case in.Width < 2 || in.Height < 2:
		return fmt.Errorf("%dx%d pixels are too few for a picture: it takes at least 2x2, after any crop", in.Width, in.Height)
	case int(c.Out) >= len(formats):
		return fmt.Errorf("invalid output %v", c.Out)
	case c.Out == ARGB64 && cpu.IsBigEndian:
		return errors.New("ARGB64 needs a little-endian processor: use RGBA64_LE")
	case c.Comp1Offset < 0 || c.Comp1Offset > math.MaxUint16:
		return fmt.Errorf("a comp1 offset of %d is not within 0 to 65535", c.Comp1Offset)
	case c.Width|c.Height != 0 && (min(c.Width, c.Height) < 1 || max(c.Width, c.Height) > max(MaxSide, in.Width, in.Height)):
		return fmt.Errorf("a picture of %dx%d is not within 1 to %d pixels a side", c.Width, c.Height, MaxSide)
	case c.Method > Bilinear:
		return fmt.Errorf("invalid method %d", c.Method)
	}
	return nil
}

// samples is the unpacking of the cropped input to left-aligned words.
func (c Config) samples() unpack.Config {
	words := unpack.Format{Order: c.order(), Depth: 16, Packing: unpack.LittleEndian}
	return unpack.Config{In: c.In, Crop: c.Crop, Out: words, Threads: c.Threads}
}

func (c Config) order() unpack.Order { return c.Crop.Order(c.In.Format.Order) }

func (c Config) isMono() bool { return c.In.Format.Order == unpack.Mono }

// inputSize is after the crop.
func (c Config) inputSize() (width, height int) {
	return c.In.Width - c.Crop.Left - c.Crop.Right, c.In.Height - c.Crop.Top - c.Crop.Bottom
}

// The next five need Width and Height to be set.

func (c Config) usesBlocks() bool {
	width, height := c.inputSize()
	return c.Width <= width/2 && c.Height <= height/2
}

// block is the samples for each pixel of the source, along a side.
func (c Config) block() int {
	if c.usesBlocks() {
		return 2
	}
	return 1
}

func (c Config) isHalf() bool { return c.usesBlocks() && !c.isScaled() }

func (c Config) isScaled() bool {
	width, height := c.sourceSize()
	return c.Width != width || c.Height != height
}

// sourceSize is that of the blocks, or of the demosaic's pixels, before any scaling.
func (c Config) sourceSize() (width, height int) {
	width, height = c.inputSize()
	return width / c.block(), height / c.block()
}

// planeSize is empty for a plane that the format lacks.
func (c Config) planeSize(plane int) (rowBytes, rows int) {
	width, height := c.Size()
	if plane > 0 {
		width, height = (width+1)/2, (height+1)/2
	} else if c.Out.isPacked422() {
		width = roundUp(width, 2)
	}
	if bytes := formats[c.Out].bytes[plane]; bytes > 0 {
		return width * bytes, height
	}
	return 0, 0
}

type colour int

const (
	red colour = iota
	green
	blue
)

// colourAt takes any x and y, negative ones too.
func colourAt(order unpack.Order, x, y int) colour {
	return blocks[order][y&1][x&1]
}

var blocks = [...][2][2]colour{
	unpack.BGGR: {{blue, green}, {green, red}},
	unpack.GBRG: {{green, blue}, {red, green}},
	unpack.GRBG: {{green, red}, {blue, green}},
	unpack.RGGB: {{red, green}, {green, blue}},
	unpack.Mono: {{green, green}, {green, green}},
}
