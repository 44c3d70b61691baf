package unpack

import (
	"errors"
	"fmt"
	"math"

	"bayerunpack/internal/bands"
)

// Config describes a conversion.
type Config struct {
	In   Frame
	Crop Crop
	// Out is any format but a lossy one, in the order that the crop leaves.
	Out Format
	// OutStride is the bytes from one output row to the next; 0 means unpadded.
	OutStride int
	// Threads is the most goroutines that work on a frame; 0 means 1. A small
	// frame takes fewer.
	Threads int
}

// Output returns the frame that the conversion makes.
func (c Config) Output() Frame {
	out := Frame{
		Format: c.Out,
		Width:  c.In.Width - c.Crop.Left - c.Crop.Right,
		Height: c.In.Height - c.Crop.Top - c.Crop.Bottom,
		Stride: c.OutStride,
	}
	out.Stride = out.stride()
	return out
}

// Validate reports why the conversion cannot be done, or nil.
func (c Config) Validate() error {
	if err := c.In.Validate(); err != nil {
		return err
	}
	crop, order := c.Crop, c.Crop.Order(c.In.Format.Order)
	switch {
	case min(crop.Left, crop.Right, crop.Top, crop.Bottom) < 0:
		return fmt.Errorf("the crop %+v is negative", crop)
	case crop.Left >= c.In.Width || crop.Right >= c.In.Width-crop.Left:
		return fmt.Errorf("cropping %d left and %d right leaves nothing of a width of %d", crop.Left, crop.Right, c.In.Width)
	case crop.Top >= c.In.Height || crop.Bottom >= c.In.Height-crop.Top:
		return fmt.Errorf("cropping %d top and %d bottom leaves nothing of a height of %d", crop.Top, crop.Bottom, c.In.Height)
	case c.Threads < 0:
		return fmt.Errorf("%d threads is negative", c.Threads)
	}
	if err := c.Output().Validate(); err != nil {
		return fmt.Errorf("output: %w", err)
	}
	switch {
	case c.Out.Order != order:
		return fmt.Errorf("the output's order is %v, not %v", order, c.Out.Order)
	case c.Out.layout().locate == nil:
		return fmt.Errorf("%v is lossy: it can be read but not written", c.Out)
	}
	return nil
}

// DefaultComp1Offset is what libcamera has a Raspberry Pi 5 take from each
// sample before it compresses them.
const DefaultComp1Offset = 2048

// Converter converts frames of one geometry. It must not be used by several
// goroutines at once. It holds nothing that needs closing: goroutines that
// share a frame end with it.
type Converter struct {
	in, out Frame
	crop    Crop
	threads int
	source  source
	picker  picker
	tier    tier
	team    *bands.Team
	levels  levelTables

	// The frame in hand, which the workers share.
	dst, src []byte
}

// NewConverter plans a conversion, with DefaultLevels.
func NewConverter(config Config) (*Converter, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	chosen, err := chooseTier()
	if err != nil {
		return nil, err
	}
	c := &Converter{in: config.In, out: config.Output(), crop: config.Crop, threads: config.Threads, tier: chosen}
	c.in.Stride = c.in.stride()
	c.levels.current = DefaultLevels()
	c.plan(newSource(c.in.Format, DefaultComp1Offset))
	return c, nil
}

func (c *Converter) plan(from source) {
	c.source, c.picker = from, newPicker(from)
	c.team = bands.NewTeam(bands.Config{Width: c.out.Width, Height: c.out.Height, Threads: c.threads},
		func() bands.Worker { return newWorker(c).convertBand })
}

// SetComp1Offset sets what is added to each sample of Comp1 input, from the
// next frame on: 0 to 65535. The data does not hold it. It is
// DefaultComp1Offset for frames from libcamera, and 0 for those straight from a
// V4L2 node. Other packings ignore it.
func (c *Converter) SetComp1Offset(offset int) error {
	if c.team == nil {
		return errNotMade
	}
	if offset < 0 || offset > math.MaxUint16 {
		return fmt.Errorf("a comp1 offset of %d is not within 0 to 65535", offset)
	}
	if from := newSource(c.in.Format, offset); from != c.source {
		c.plan(from)
	}
	return nil
}

// Kernel names the code in use: "avx2", "neon", "portable" or "reference".
func (c *Converter) Kernel() string { return c.tier.name }

// Convert writes the frame in src to dst. The two must not overlap. The
// padding of each output row becomes zero, the last row's as far as dst goes.
// Convert does not allocate.
func (c *Converter) Convert(dst, src []byte) error {
	if err := c.checkInput(src); err != nil {
		return err
	}
	if len(dst) < c.out.MinSize() {
		return fmt.Errorf("the output needs %d bytes, got %d", c.out.MinSize(), len(dst))
	}
	c.levels.refresh(indexDepth(c.in.Format), c.outTarget())
	c.dst, c.src = dst, src
	c.team.Run()
	c.dst, c.src = nil, nil
	return nil
}

var errNotMade = errors.New("a Converter must come from NewConverter")

func (c *Converter) checkInput(src []byte) error {
	if c.team == nil {
		return errNotMade
	}
	if len(src) < c.in.MinSize() {
		return fmt.Errorf("the input needs %d bytes, got %d", c.in.MinSize(), len(src))
	}
	return nil
}

// inputRow returns src from the start of the row behind output row y.
func (c *Converter) inputRow(src []byte, y int) []byte {
	return src[c.in.Offset+(c.crop.Top+y)*c.in.Stride:]
}
