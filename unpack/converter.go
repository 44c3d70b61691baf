package unpack

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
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

const (
	// Under this many pixels a thread, waking one costs more than it saves.
	minThreadPixels = 1 << 18
	// Several bands a thread even out late starts and unequal cores.
	bandsPerThread = 16
	// Helpers finish within a band of the caller, which is sooner than a
	// sleeping thread can be woken. So the caller spins for this long first.
	maxSpin = 200 * time.Microsecond
)

// Converter converts frames of one geometry. It must not be used by several
// goroutines at once. It holds nothing that needs closing: goroutines that
// share a frame end with it.
type Converter struct {
	in, out Frame
	crop    Crop
	tier    tier
	workers []*worker
	levels  levelTables

	// The frame in hand, which the workers share.
	dst, src []byte
	bandRows int
	nextBand atomic.Int32
	helpers  sync.WaitGroup
	busy     atomic.Int32 // the helpers again, for spinning on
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
	c := &Converter{in: config.In, out: config.Output(), crop: config.Crop, tier: chosen}
	c.in.Stride = c.in.stride()
	c.levels.current = DefaultLevels()

	threads := max(1, min(config.Threads, runtime.GOMAXPROCS(0), c.out.Width*c.out.Height/minThreadPixels))
	c.bandRows = c.out.Height
	if threads > 1 {
		c.bandRows = ceilDiv(c.out.Height, threads*bandsPerThread)
	}
	for range threads {
		c.workers = append(c.workers, newWorker(c))
	}
	return c, nil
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
	c.dst, c.src = dst, src
	c.nextBand.Store(0)
	c.helpers.Add(len(c.workers) - 1)
	c.busy.Store(int32(len(c.workers) - 1))
	for _, w := range c.workers[1:] {
		go w.help()
	}
	c.workers[0].convertBands()
	c.awaitHelpers()
	c.dst, c.src = nil, nil
	return nil
}

func (c *Converter) awaitHelpers() {
	if c.busy.Load() > 0 {
		for start := time.Now(); c.busy.Load() > 0 && time.Since(start) < maxSpin; {
			continue
		}
	}
	c.helpers.Wait()
}

var errNotMade = errors.New("a Converter must come from NewConverter")

func (c *Converter) checkInput(src []byte) error {
	if len(c.workers) == 0 {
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
