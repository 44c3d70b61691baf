package demosaic

import (
	"cmp"
	"fmt"
	"math"

	"bayerunpack/internal/bands"
	"bayerunpack/internal/dispatch"
	"bayerunpack/unpack"
)

// Plane is where one plane of a picture goes. Its last row needs no padding.
type Plane struct {
	Data   []byte
	Stride int // bytes from one row to the next
}

// Converter converts frames of one geometry. It must not be used by several
// goroutines at once, and holds nothing that needs closing.
type Converter struct {
	config        Config
	width, height int // the picture's
	tier          tier
	team          *bands.Team
	workers       []*worker // none for the reference
	scaler        *scaler   // nil at the source's size
	tone          tone
	plan

	// The frame in hand, which the workers share.
	planes [3]Plane
	src    []byte
	frames int // so far, with this one
}

// NewConverter plans a conversion, with unpack.DefaultLevels and no matrix.
func NewConverter(config Config) (*Converter, error) {
	if err := config.Validate(); err != nil {
		return nil, err
	}
	chosen, err := dispatch.Choose(tiers, nil)
	if err != nil {
		return nil, err
	}
	if config.In.Stride == 0 {
		config.In.Stride = config.In.Format.RowBytes(config.In.Width)
	}
	config.Width, config.Height = config.Size()
	c := &Converter{config: config, width: config.Width, height: config.Height, tier: chosen, tone: newTone(config)}
	if config.isScaled() {
		c.scaler = newScaler(config)
	}

	width, height := config.inputSize()
	c.team = bands.NewTeam(bands.Config{
		Width:       max(c.width, int(min(int64(width)*int64(height)/int64(c.height), math.MaxInt32))), // the work in a row
		Height:      c.height,
		Threads:     config.Threads,
		RowMultiple: max(2, roundUp(min(chunkRows, chunkRows*c.height/height), 2)),
	}, func() bands.Worker {
		if chosen.narrow == nil {
			plain, plainErr := newReference(c)
			err = cmp.Or(err, plainErr)
			return plain
		}
		w, workerErr := newWorker(c)
		err, c.workers = cmp.Or(err, workerErr), append(c.workers, w)
		return w.convertBand
	})
	if err != nil {
		return nil, err
	}
	return c, c.SetLook(Look{Levels: unpack.DefaultLevels()})
}

// Kernel names the code in use: "avx512", "avx2", "neon", "portable" or
// "reference".
func (c *Converter) Kernel() string { return c.tier.name }

// SetLook applies look from the next frame on. After an error the earlier one
// still holds. It copies what it needs, and allocates only for the first look of a kind.
func (c *Converter) SetLook(look Look) error {
	if err := look.validate(c.config); err != nil {
		return err
	}
	c.tone.set(c.config, look)
	if c.workers != nil {
		c.plan = newPlan(c.config, &c.tone, c.tier, c.workers[0].workspaces[0].reader.reading)
	}
	for _, w := range c.workers {
		w.prepare()
	}
	return nil
}

// Convert writes the picture of the frame in src to the format's planes, and
// nothing outside each row's pixels. It does not allocate.
func (c *Converter) Convert(planes [3]Plane, src []byte) error {
	if need := c.config.In.MinSize(); len(src) < need {
		return fmt.Errorf("the input needs %d bytes, got %d", need, len(src))
	}
	for i, plane := range planes {
		switch rowBytes, rows := c.config.planeSize(i); {
		case rows == 0:
		case plane.Stride < rowBytes:
			return fmt.Errorf("plane %d of %v has a stride of %d bytes, under its row of %d", i, c.config.Out, plane.Stride, rowBytes)
		case len(plane.Data) < rowBytes || (len(plane.Data)-rowBytes)/plane.Stride < rows-1:
			return fmt.Errorf("plane %d of %v has %d bytes, too few for %d rows at a stride of %d",
				i, c.config.Out, len(plane.Data), rows, plane.Stride)
		}
	}
	c.planes, c.src, c.frames = planes, src, c.frames+1
	c.team.Run()
	c.planes, c.src = [3]Plane{}, nil
	return nil
}

func ceilDiv(n, divisor int) int { return (n + divisor - 1) / divisor }

func roundUp(n, multiple int) int { return ceilDiv(n, multiple) * multiple }
