package demosaic

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strings"
	"unsafe"

	"bayerunpack/internal/bands"
)

// The reference states the arithmetic a pixel at a time, in plain integers. It
// shares with the other tiers only a tone's constants, and the lookups of wide lanes.

const tileRows = 32

// grid is a value for each pixel of a tile of rows, and of a margin round it.
type grid struct {
	values     []int64
	top, width int
}

func (g *grid) at(x, y int) *int64 { return &g.values[(y-g.top+margin)*(g.width+2*margin)+x+margin] }

// fill sets the tile, and the part of its margin within reach.
func (g *grid) fill(top, rows, reach int, value func(x, y int) int64) {
	g.top = top
	for y := top - reach; y < top+rows+reach; y++ {
		for x := -reach; x < g.width+reach; x++ {
			*g.at(x, y) = value(x, y)
		}
	}
}

// around averages the two values at a step each way from (x, y).
func (g *grid) around(x, y, dx, dy int) int64 { return average(*g.at(x-dx, y-dy), *g.at(x+dx, y+dy)) }

func (g *grid) diagonals(x, y int) int64 {
	return average(g.around(x, y-1, 1, 0), g.around(x, y+1, 1, 0))
}

type reference struct {
	*Converter
	reader *rowReader
	// rows are the last that were read, and rowsAt their numbers.
	spares [4][]byte
	rows   [4]unsafe.Pointer
	rowsAt [4]int
	// samples have their levels. The rest are green less the red or blue that was
	// sensed, and mean nothing where green was.
	samples, across, down, chosen, smooth grid
}

func newReference(c *Converter) (bands.Worker, error) {
	reader, err := newRowReader(c.config, false)
	if err != nil {
		return nil, err
	}
	r := &reference{Converter: c, reader: reader}
	for i := range r.spares {
		r.spares[i] = make([]byte, reader.spareBytes)
	}
	for _, g := range []*grid{&r.samples, &r.across, &r.down, &r.chosen, &r.smooth} {
		g.width = roundUp(c.width, 2)
		g.values = make([]int64, (g.width+2*margin)*(tileRows+2*margin))
	}
	return r.convertBand, nil
}

func (r *reference) convertBand(first, end int) {
	r.rowsAt = [4]int{math.MinInt, math.MinInt, math.MinInt, math.MinInt}
	for top := first; top < end; top += tileRows {
		rows := roundUp(min(tileRows, end-top), 2)
		if !r.config.Half {
			r.prepareTile(top, rows)
		}
		for y := top; y < top+rows; y += 2 {
			for x := 0; x < r.width; x += 2 {
				r.putBlock(x, y)
			}
		}
	}
}

func (r *reference) prepareTile(top, rows int) {
	const reach = margin - 1
	r.samples.fill(top, rows, reach, func(x, y int) int64 { return r.level(r.colourAt(x, y), r.sensed(x, y)) })
	if r.config.Method != Edge || r.config.isMono() {
		return
	}
	// Hamilton and Adams's estimate along each axis.
	difference := func(x, y, dx, dy int) int64 {
		return r.samples.around(x, y, dx, dy) - average(*r.samples.at(x, y), r.samples.around(x, y, 2*dx, 2*dy))
	}
	r.across.fill(top, rows, reach-2, func(x, y int) int64 { return difference(x, y, 1, 0) })
	r.down.fill(top, rows, reach-2, func(x, y int) int64 { return difference(x, y, 0, 1) })
	// From midway between the two, move towards the steadier by as much as it is steadier.
	r.chosen.fill(top, rows, reach-4, func(x, y int) int64 {
		across, down := *r.across.at(x, y), *r.down.at(x, y)
		changeAcross := average(distance(across, *r.across.at(x-2, y)), distance(across, *r.across.at(x+2, y)))
		changeDown := average(distance(down, *r.down.at(x, y-2)), distance(down, *r.down.at(x, y+2)))
		pull := max(0, average(distance(across, down), 0)+changeDown-changeAcross)
		return min(max(across, down-pull), down+pull)
	})
	r.smooth.fill(top, rows, reach-6, func(x, y int) int64 {
		return average(*r.chosen.at(x, y), average(r.chosen.around(x, y, 2, 0), r.chosen.around(x, y, 0, 2)))
	})
}

func (r *reference) colourAt(x, y int) colour { return colourAt(r.config.order(), x, y) }

func (r *reference) sensed(x, y int) int64 {
	if i := y & 3; r.rowsAt[i] != y {
		r.rowsAt[i], r.rows[i] = y, r.reader.read(r.spares[i], r.src, y)
	}
	crop := &r.config.Crop
	return int64(loadWord(r.rows[y&3], 2*mirror(x, r.config.In.Width-crop.Left-crop.Right)))
}

func (r *reference) level(c colour, sample int64) int64 {
	t := &r.tone
	light := t.levels[c].light(uint16(sample))
	switch {
	case t.isWide:
		return int64(t.wide.lane(light, t.hasMatrix))
	case t.isCurvedEarly:
		return r.curve(int64(light >> 16))
	}
	return average(int64(light>>16), int64(t.rows[0].rounding))
}

func (r *reference) curve(light int64) int64 {
	if light == 0 {
		return 0
	}
	terms, octave := &r.tone.rows[0].curve, bits.LeadingZeros16(uint16(light))
	position := light<<octave - 1<<16
	return signed(terms[octave]) + scale(position, signed(terms[16+octave])+scale(position, signed(terms[32+octave])))
}

// demosaic returns red, green and blue in lanes.
func (r *reference) demosaic(x, y int) (rgb [3]int64) {
	sensed, here := *r.samples.at(x, y), r.colourAt(x, y)
	beside, above, diagonal := r.colourAt(x+1, y), r.colourAt(x, y+1), r.colourAt(x+1, y+1)
	largest := int64(1<<narrowBits - 1)
	if r.tone.isWide {
		largest = 1<<wideBits - 1
	}
	clamp := func(value int64) int64 { return min(max(value, 0), largest) }
	rgb = [3]int64{sensed, sensed, sensed}
	switch s := &r.samples; {
	case r.config.isMono():
	case r.config.Method == Bilinear && here == green:
		rgb[beside], rgb[above] = s.around(x, y, 1, 0), s.around(x, y, 0, 1)
	case r.config.Method == Bilinear:
		rgb[green], rgb[diagonal] = average(s.around(x, y, 1, 0), s.around(x, y, 0, 1)), s.diagonals(x, y)
	case here == green:
		rgb[beside], rgb[above] = clamp(sensed-r.smooth.around(x, y, 1, 0)), clamp(sensed-r.smooth.around(x, y, 0, 1))
	default:
		estimate := min(sensed+*r.smooth.at(x, y), largest)
		rgb[green], rgb[diagonal] = clamp(estimate), clamp(estimate-r.smooth.diagonals(x, y))
	}
	return rgb
}

// halve is demosaic for half size.
func (r *reference) halve(x, y int) (rgb [3]int64) {
	x, y = 2*min(x, r.width-1), 2*y
	falling, rising := average(r.sensed(x, y), r.sensed(x+1, y+1)), average(r.sensed(x+1, y), r.sensed(x, y+1))
	if r.config.isMono() {
		grey := r.level(green, average(falling, rising))
		return [3]int64{grey, grey, grey}
	}
	for i := range 4 {
		rgb[r.colourAt(i%2, i/2)] = r.sensed(x+i%2, y+i/2)
	}
	rgb[green] = rising
	if r.colourAt(0, 0) == green {
		rgb[green] = falling
	}
	return [3]int64{r.level(red, rgb[red]), r.level(green, rgb[green]), r.level(blue, rgb[blue])}
}

// pixel returns the finished colours, in narrowBits unless the output is deeper.
func (r *reference) pixel(x, y int) (out [3]int64) {
	var rgb [3]int64
	if r.config.Half {
		rgb = r.halve(x, y)
	} else {
		rgb = r.demosaic(x, y)
	}
	t := &r.tone
	for c := range out {
		switch row := t.rows[0].matrix[4*c:]; {
		case !t.hasMatrix:
			out[c] = rgb[c]
		case t.isWide:
			out[c] = int64(t.wide.curve(wideMixed(&t.wide.matrix[c], rgb[red], rgb[green], rgb[blue])))
		default:
			sum := signed(row[red])*rgb[red] + signed(row[green])*rgb[green] + signed(row[blue])*rgb[blue] + signed(row[3])
			out[c] = r.curve(min(max(sum>>(narrowMatrixBits-1), 0), math.MaxUint16))
		}
		if t.isWide && r.config.Out.depth() == 8 {
			out[c] >>= wideBits - narrowBits
		}
	}
	return out
}

// putBlock writes what the picture has of the 2x2 block at (x, y).
func (r *reference) putBlock(x, y int) {
	var block [4][3]int64
	for i := range block {
		block[i] = r.pixel(x+i%2, y+i/2)
		if x+i%2 < r.width && y+i/2 < r.height {
			r.putPixel(r.bytesAt(0, x+i%2, y+i/2), block[i])
		}
	}
	if !r.config.Out.hasChroma() {
		return
	}
	mean := func(c colour) int64 {
		return average(average(block[0][c], block[1][c]), average(block[2][c], block[3][c]))
	}
	chroma := func(weights []uint16) byte {
		sum := scale(mean(red)-mean(green), signed(weights[0])) + scale(mean(blue)-mean(green), signed(weights[1]))
		return byte(min((sum+128*byteStep+byteStep/2)/byteStep, 255))
	}
	weights := &r.tone.rows[0].chroma
	r.bytesAt(1, x/2, y/2)[0] = chroma(weights[:2])
	if r.config.Out == NV12 {
		r.bytesAt(1, x/2, y/2)[1] = chroma(weights[2:])
	} else {
		r.bytesAt(2, x/2, y/2)[0] = chroma(weights[2:])
	}
}

func (r *reference) bytesAt(plane, x, y int) []byte {
	size := formats[r.config.Out].bytes[plane]
	return r.planes[plane].Data[y*r.planes[plane].Stride+x*size:][:size]
}

// putPixel takes the order of the channels from the format's name.
func (r *reference) putPixel(dst []byte, rgb [3]int64) {
	if k := &r.tone.rows[0]; len(dst) == 1 {
		sum := scale(rgb[red], signed(k.luma[red])) + scale(rgb[green], signed(k.luma[green])) + scale(rgb[blue], signed(k.luma[blue]))
		dst[0] = byte((sum + signed(k.lumaOffset)) / byteStep)
		return
	}
	for i := range len(dst) * 8 / r.config.Out.depth() {
		value := int64(-1) // opaque
		if c := strings.IndexByte("RGB", r.config.Out.String()[i]); c >= 0 {
			value = rgb[c]
		}
		if r.config.Out.depth() == 8 {
			dst[i] = byte(value >> (narrowBits - 8))
		} else {
			binary.LittleEndian.PutUint16(dst[2*i:], uint16(value>>(wideBits-16)))
		}
	}
}

func distance(a, b int64) int64 { return max(a-b, b-a) }

func signed(word uint16) int64 { return int64(int16(word)) }

// scale multiplies by a fraction of narrowBits, and rounds.
func scale(value, fraction int64) int64 { return (value*fraction + 1<<(narrowBits-1)) >> narrowBits }
