package demosaic

import (
	"math"
	"unsafe"

	"bayerunpack/internal/bands"
	"bayerunpack/unpack"
)

// The reference states the arithmetic a pixel at a time, in plain numbers. It
// shares with the other tiers only a tone's constants and tables, and the tents.

const tileRows = 32

// pixel is red, green and blue.
type pixel [3]int64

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
	reader     *rowReader
	fromBlocks bool
	order      unpack.Order
	// rows are the last that were read, and rowsAt their numbers.
	spares [4][]byte
	rows   [4]unsafe.Pointer
	rowsAt [4]int
	// samples have their levels. The rest are green less the red or blue that was
	// sensed, and mean nothing where green was.
	samples, across, down, chosen, smooth grid
	// For scaling, each colour has its tents, and a line that has been filtered down.
	tentsAcross, tentsDown [3][]tent
	lines                  [3][]int64
	// pixels are an even row and the next.
	pixels [2][]pixel
}

func newReference(c *Converter) (bands.Worker, error) {
	reader, err := newRowReader(c.config, tier{})
	if err != nil {
		return nil, err
	}
	r := &reference{Converter: c, reader: reader, fromBlocks: c.config.usesBlocks(), order: c.config.order()}
	for i := range r.spares {
		r.spares[i] = make([]byte, reader.spareBytes)
	}
	width, _ := c.config.sourceSize()
	for _, g := range []*grid{&r.samples, &r.across, &r.down, &r.chosen, &r.smooth} {
		g.width = roundUp(width, 2)
		g.values = make([]int64, (g.width+2*margin)*(tileRows+2*margin))
	}
	for c := range colour(3) {
		r.lines[c] = make([]int64, width)
		if across, down := r.config.axes(c); r.config.isScaled() {
			r.tentsAcross[c], r.tentsDown[c] = across.tents(roundUp(r.width, 2)), down.tents(roundUp(r.height, 2))
		}
	}
	r.pixels = [2][]pixel{make([]pixel, roundUp(r.width, 2)), make([]pixel, roundUp(r.width, 2))}
	return r.convertBand, nil
}

func (r *reference) convertBand(first, end int) {
	r.rowsAt, r.samples.top = [4]int{math.MinInt, math.MinInt, math.MinInt, math.MinInt}, -tileRows
	for y := first; y < end; y += 2 {
		for dy, row := range r.pixels {
			if r.config.isScaled() {
				r.scaleRow(row, y+dy)
			} else {
				for x := range row {
					row[x] = r.source(x, y+dy)
				}
			}
			for x := range row {
				row[x] = r.finish(x, y+dy, row[x])
			}
		}
		for x := 0; x < r.width; x += 2 {
			r.putBlock(x, y, [2][2]pixel{[2]pixel(r.pixels[0][x:]), [2]pixel(r.pixels[1][x:])})
		}
	}
}

// source returns a pixel from before any scaling.
func (r *reference) source(x, y int) pixel {
	if r.fromBlocks {
		return r.halve(x, y)
	}
	if y < r.samples.top || y >= r.samples.top+tileRows {
		r.prepareTile(y)
	}
	return r.demosaic(x, y)
}

func (r *reference) scaleRow(row []pixel, y int) {
	isWide := r.tone.isWide
	for c, line := range r.lines {
		down := r.tentsDown[c][y]
		for x := range line {
			line[x] = r.source(x, down.first)[c]
		}
		for i, share := range down.shares {
			for x := range line {
				line[x] = blend(line[x], r.source(x, down.first+1+i)[c], share, isWide)
			}
		}
		across, _ := r.config.axes(colour(c))
		for range across.halvings {
			for x := 0; x < len(line); x += 2 {
				before := line[max(0, x-1)]
				line[x] = average(line[x], average(before, line[min(x+1, len(line)-1)]))
			}
			for x := 0; x < len(line); x += 2 {
				line[x/2] = line[x]
			}
			line = line[:ceilDiv(len(line), 2)]
		}
		for x, tent := range r.tentsAcross[c] {
			row[x][c] = line[tent.first]
			for i, share := range tent.shares {
				row[x][c] = blend(row[x][c], line[tent.first+1+i], share, isWide)
			}
		}
	}
}

func (r *reference) prepareTile(top int) {
	const reach = margin - 1
	width, height := r.config.inputSize()
	rows := min(tileRows, height+1-top)
	r.samples.fill(top, rows, reach, func(x, y int) int64 {
		return r.expose(r.colourAt(x, y), mirror(x, width), mirror(y, height), r.level(r.colourAt(x, y), r.sensed(x, y)))
	})
	if r.config.Method != Edge || r.order == unpack.Mono {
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

func (r *reference) colourAt(x, y int) colour { return colourAt(r.order, x, y) }

func (r *reference) sensed(x, y int) int64 {
	if i := y & 3; r.rowsAt[i] != y {
		r.rowsAt[i], r.rows[i] = y, r.reader.read(r.spares[i], r.src, y)
	}
	crop := &r.config.Crop
	return int64(loadWord(r.rows[y&3], 2*mirror(x, r.config.In.Width-crop.Left-crop.Right)))
}

// demosaic returns red, green and blue in lanes.
func (r *reference) demosaic(x, y int) (rgb pixel) {
	sensed, here := *r.samples.at(x, y), r.colourAt(x, y)
	beside, above, diagonal := r.colourAt(x+1, y), r.colourAt(x, y+1), r.colourAt(x+1, y+1)
	largest := r.largest()
	clamp := func(value int64) int64 { return min(max(value, 0), largest) }
	rgb = pixel{sensed, sensed, sensed}
	switch s := &r.samples; {
	case r.order == unpack.Mono:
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

// halve is demosaic for a block.
func (r *reference) halve(x, y int) (rgb pixel) {
	x, y = 2*min(x, len(r.lines[green])-1), 2*y
	falling, rising := average(r.sensed(x, y), r.sensed(x+1, y+1)), average(r.sensed(x+1, y), r.sensed(x, y+1))
	if r.order == unpack.Mono {
		grey := r.level(green, average(falling, rising))
		return pixel{grey, grey, grey}
	}
	for i := range 4 {
		rgb[r.colourAt(i%2, i/2)] = r.sensed(x+i%2, y+i/2)
	}
	rgb[green] = rising
	if r.colourAt(0, 0) == green {
		rgb[green] = falling
	}
	return pixel{r.level(red, rgb[red]), r.level(green, rgb[green]), r.level(blue, rgb[blue])}
}
