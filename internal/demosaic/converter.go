package demosaic

import (
	"cmp"
	"fmt"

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
	tone          tone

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

	c.team = bands.NewTeam(bands.Config{
		Width:       c.width * config.block() * config.block(),
		Height:      c.height,
		Threads:     config.Threads,
		RowMultiple: chunkRows / config.block(),
	}, func() bands.Worker {
		plain, plainErr := newReference(c)
		if err = cmp.Or(err, plainErr); chosen.narrow == nil || config.isScaled() || config.Out.isPacked422() {
			return plain
		}
		fast, fastErr := newWorker(c)
		err = cmp.Or(err, fastErr)
		return func(first, end int) {
			if t := &c.tone; t.isWide || t.isTabled || t.hasShading || t.hasLateMatrix {
				plain(first, end)
			} else {
				fast(first, end)
			}
		}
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
