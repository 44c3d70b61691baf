package colour

import (
	"encoding/binary"
	"math"
	"slices"

	"bayerunpack/unpack"
)

// Source says where the samples to be measured lie in a buffer.
type Source struct {
	Frame       unpack.Frame
	Crop        unpack.Crop
	Comp1Offset int
}

func (s Source) size() (width, height int) {
	return s.Frame.Width - s.Crop.Left - s.Crop.Right, s.Frame.Height - s.Crop.Top - s.Crop.Bottom
}

// reader is a converter to 16-bit words, made again when its source changes.
type reader struct {
	*unpack.Converter
	source Source
}

func (r *reader) aim(source Source) error {
	if r.Converter != nil && r.source == source {
		return nil
	}
	words := unpack.Format{Order: source.Crop.Order(source.Frame.Format.Order), Depth: 16, Packing: unpack.LittleEndian}
	converter, err := unpack.NewConverter(unpack.Config{In: source.Frame, Crop: source.Crop, Out: words})
	if err == nil {
		err = converter.SetComp1Offset(source.Comp1Offset)
	}
	if err == nil {
		*r = reader{converter, source}
	}
	return err
}

// A sample has up to grid zones each way, and a zone is a run of 2x2 blocks.
const grid, runBlocks = 32, 16

const (
	red = iota
	green
	blue
)

// rgb is on the 16-bit scale.
type rgb [3]float64

func (c rgb) sum() float64 { return c[red] + c[green] + c[blue] }

func (c rgb) least() float64 { return min(c[red], c[green], c[blue]) }

func (c rgb) less(level float64) rgb { return rgb{c[red] - level, c[green] - level, c[blue] - level} }

func (c rgb) dot(d rgb) float64 { return c[0]*d[0] + c[1]*d[1] + c[2]*d[2] }

func (c rgb) cross(d rgb) rgb {
	return rgb{c[1]*d[2] - c[2]*d[1], c[2]*d[0] - c[0]*d[2], c[0]*d[1] - c[1]*d[0]}
}

type zone struct {
	mean rgb
	peak int
	// noise is one sample's deviation, fine detail included.
	noise float64
	// x and y run from 0 to 1 over the cropped frame.
	x, y float64
}

// isClipped allows for sensors that saturate a little under full scale.
func (z *zone) isClipped(white int) bool { return z.peak >= white-white/32 }

// sample is a frame's zones, row by row.
type sample struct {
	zones         []zone
	columns, rows int
	// meanNoise is the share of a sample's noise that is left in a zone's mean.
	meanNoise float64

	reader reader
	words  []byte
	lit    []spot
}

func (s *sample) count() int { return len(s.zones) }

func (s *sample) row(i int) []zone { return s.zones[i*s.columns:][:s.columns] }

// read leaves out rows of zeros, which are missing data. Some cameras start with
// whole frames of them.
func (s *sample) read(source Source, src []byte) error {
	frame, crop := source.Frame, source.Crop
	width, height := source.size()
	source.Frame.Height, source.Crop.Top, source.Crop.Bottom = min(height, 2), 0, 0
	if err := s.reader.aim(source); err != nil {
		return err
	}
	across, down := max(width/2, 1), max(height/2, 1)
	s.columns, s.rows = min(across, grid), 0
	run := min(across/s.columns, runBlocks)
	if s.meanNoise = 1 / math.Sqrt(float64(run)); frame.Format.Order == unpack.Mono {
		s.meanNoise /= 2
	}
	s.zones, s.words = slices.Grow(s.zones[:0], grid*grid), slices.Grow(s.words[:0], 4*width)[:4*width]
	upper, lower := s.words[:2*width], s.words[2*width*(source.Frame.Height-1):]

	order, lines := crop.Order(frame.Format.Order), min(down, grid)
	for line := range lines {
		y := 2 * ((2*line + 1) * down / (2 * lines))
		start := min((crop.Top+y)*max(frame.Stride, frame.Format.RowBytes(frame.Width)), len(src))
		if err := s.reader.Convert(s.words, src[start:]); err != nil {
			return err
		}
		peak := 0
		for column := range s.columns {
			x := 2 * (((2*column+1)*across/s.columns - run + 1) / 2)
			z := measureRun(upper[2*x:], lower[2*x:], run, min(width-1, 1), order)
			z.x, z.y = float64(x+run)/float64(width), float64(y+1)/float64(height)
			s.zones, peak = append(s.zones, z), max(peak, z.peak)
		}
		if peak > 0 {
			s.rows++
		}
		s.zones = s.zones[:s.rows*s.columns]
	}
	return nil
}

// measureRun takes blocks whose second column is so many samples after the first.
func measureRun(upper, lower []byte, blocks, second int, order unpack.Order) (z zone) {
	word := func(row []byte, x int) int { return int(binary.LittleEndian.Uint16(row[2*x:])) }
	var sums [4]int
	var falling, rising int // differences along each diagonal
	for x := 0; x < 2*blocks; x += 2 {
		a, b, c, d := word(upper, x), word(upper, x+second), word(lower, x), word(lower, x+second)
		sums[0], sums[1], sums[2], sums[3] = sums[0]+a, sums[1]+b, sums[2]+c, sums[3]+d
		falling, rising = falling+max(a-d, d-a), rising+max(b-c, c-b)
		z.peak = max(z.peak, a, b, c, d)
	}
	n, betweenGreens := float64(blocks), rising
	if order == unpack.GBRG || order == unpack.GRBG {
		betweenGreens = falling
	}
	// Two samples of normal noise differ by 2/sqrt(pi) of its deviation.
	z.noise = float64(betweenGreens) / n * math.SqrtPi / 2
	if order == unpack.Mono {
		grey := float64(sums[0]+sums[1]+sums[2]+sums[3]) / (4 * n)
		z.mean = rgb{grey, grey, grey}
		return z
	}
	// The orders are numbered by blue's place in the block.
	z.mean = rgb{float64(sums[order^3]) / n, float64(sums[order^1]+sums[order^2]) / (2 * n), float64(sums[order]) / n}
	return z
}

// spot is a zone whose colour can be told: it is neither clipped nor lost in noise.
type spot struct {
	light rgb // over black
	x, y  float64
	// weight is low where a small error of the black level would change the colour.
	weight float64
	chroma chroma // for nearGreyOf
}

func (s *sample) spots(black float64, white int) []spot {
	s.lit = slices.Grow(s.lit[:0], grid*grid)
	floor, dim := float64(white)/1024, float64(white)/128
	for i := range s.zones {
		z := &s.zones[i]
		if light := z.mean.less(black); !z.isClipped(white) && light.least() > floor+z.noise {
			s.lit = append(s.lit, spot{light: light, x: z.x, y: z.y, weight: 1 / (1 + square(dim/light.least()))})
		}
	}
	return s.lit
}
