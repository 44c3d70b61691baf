package probe

import (
	"math"
	"slices"

	"bayerunpack/unpack"
)

// A block is the part of a frame in which the sites of a mosaic are compared. All are in step with a pattern of 4x4.
const blockRows, blockColumns = 11, 35

type block [blockRows][]uint16

// blocks returns one near each place, clear of the top and the bottom, where sensors put rows of data.
func (e *evidence) blocks(r Reading) []block {
	f, d := r.Frame, decoderOf(r.Frame.Format)
	margin := min(f.Height/16, 16)
	var places []int64
	var skips []int
	for _, s := range e.spotsInRows(r) {
		height := int(min(int64(f.Height-margin), int64(s.y)+e.rowsFrom(s.row, f)))
		x, y := min(s.x%f.Width, f.Width-blockColumns-4)&^3, min(max(s.y, margin+3), height-blockRows)&^3
		if at := s.row + int64(y-s.y)*int64(f.Stride) + d.byteOf(x); x >= 0 && y >= 0 && at >= 0 {
			places, skips = append(places, at), append(skips, x%d.groupSamples)
		}
	}
	blocks := make([]block, len(places))
	for y := range blockRows {
		rows := d.decode(e.source, places, int64(y*f.Stride), blockColumns+4+d.groupSamples-1)
		for i := range blocks {
			blocks[i][y] = despeckled(rows.at(i)[skips[i]:][:blockColumns+4])
		}
	}
	return blocks
}

// despeckled drops lone samples, such as hot and phase-detection pixels, for the middle one of three.
// The result lacks the row's first two and last two.
func despeckled(row []uint16) []uint16 {
	smooth := make([]uint16, len(row)-4)
	for x := range smooth {
		a, b, c := row[x], row[x+2], row[x+4]
		smooth[x] = max(min(a, b), min(max(a, b), c))
	}
	return smooth
}

// sites returns the mean of each site of a pattern that repeats every so many samples, 2 or 4.
// Less weight at the edges gives all the sites one centre, so that a slope does not pass for a colour.
func (b *block) sites(period int) (means [4][4]float64) {
	const rows, columns = blockRows - 3, blockColumns - 3
	for y := range rows + period - 1 {
		var sums [4]int
		for x, value := range b[y][:columns+period-1] {
			sums[x&(period-1)] += int(value) * min(x+1, period, columns+period-1-x)
		}
		for x, sum := range sums {
			means[y%period][x] += float64(sum*min(y+1, period, rows+period-1-y)) / (rows * columns)
		}
	}
	return means
}

// colours is what a reading's samples say of the mosaic over them.
type colours struct {
	// orderBits is the cost of each order, over that of the likeliest.
	orderBits [unpack.Mono + 1]float64
	// isStriped says that odd columns differ from even ones alike in every row, as YUV's do and no mosaic's.
	isStriped bool
}

func (e *evidence) colours(r Reading) (c colours) {
	blocks := e.blocks(r)
	// How far the two sites of each diagonal differ, and the diagonals from each other.
	var falling, rising, between, lead, across, down, level float64
	for i := range blocks {
		s := blocks[i].sites(2)
		gap := (s[0][1] + s[1][0] - s[0][0] - s[1][1]) / math.Sqrt2
		falling, rising = falling+math.Abs(s[0][0]-s[1][1]), rising+math.Abs(s[0][1]-s[1][0])
		between, lead, level = between+math.Abs(gap), lead+gap, level+(s[0][0]+s[0][1]+s[1][0]+s[1][1])/4
		across += math.Abs(s[0][0]+s[1][0]-s[0][1]-s[1][1]) / 2
		down += (math.Abs(s[0][0]-s[1][0]) + math.Abs(s[0][1]-s[1][1])) / 2
	}
	c.isStriped = across > 4*down+level/10
	floor := level/500 + 1 // even like sites differ in gain
	falling, rising, between = falling+floor, rising+floor, between+floor
	// Sites of one colour differ on a common small scale, and others on a larger one.
	weight := min(float64(len(blocks)), orderWeight)
	code := func(size, scale float64) float64 { return weight * (math.Log2(scale) + size/scale*math.Log2E) }
	bayer := func(greens, others, lead float64) float64 {
		alike := min(greens, (greens+others)/2)
		return bayerBits + code(greens, alike) + code(others, max(others, (greens+others)/2)) + code(between, max(between, alike)) +
			dimGreenBits*max(0, -lead/(between+others))
	}
	alike := max((falling+rising)/2, (falling+rising+between)/3)
	mono := code(falling, alike) + code(rising, alike) + code(between, max(min(between, alike), min(falling, rising)))
	rggb, grbg := bayer(rising, falling, lead), bayer(falling, rising, -lead)
	least := min(mono, rggb, grbg)
	c.orderBits = [...]float64{
		unpack.RGGB: rggb - least, unpack.BGGR: rggb - least, unpack.GRBG: grbg - least, unpack.GBRG: grbg - least, unpack.Mono: mono - least,
	}
	return c
}

const (
	// orderWeight is how many blocks count.
	orderWeight = 100.0
	// bayerBits is less than a denial costs, since a grey scene looks mono through any colour filter.
	bayerBits = 11.0
	// dimGreenBits is for greens that are the darker pair. Green is the most sensitive colour.
	dimGreenBits = 15.0
	stripedBits  = 40.0
)

// strangeMosaic names a pattern of 4x4 that the blocks show, or returns "".
func strangeMosaic(blocks []block) string {
	// How far each site is from the next across and down, and how far the 2x2 sites alternate like a chessboard.
	var across, down, chequers [4]float64
	for i := range blocks {
		m := blocks[i].sites(4)
		for site := range 4 {
			floor := m[site][site] / 100 // even like sites differ in gain
			for j := range 4 {
				across[site] += math.Abs(m[j][site]-m[j][(site+1)%4]) + floor
				down[site] += math.Abs(m[site][j]-m[(site+1)%4][j]) + floor
			}
			y, x := site/2, site%2
			chequers[site] += math.Abs(m[y][x]-m[y][x+2]-m[y+2][x]+m[y+2][x+2]) + floor
		}
	}
	const plain = 2.5
	isPaired := func(steps [4]float64) bool {
		return min(steps[0], steps[2]) > plain*max(steps[1], steps[3]) || min(steps[1], steps[3]) > plain*max(steps[0], steps[2])
	}
	slices.Sort(chequers[:])
	switch {
	case isPaired(across) && isPaired(down): // each colour covers 2x2
		return "quad-Bayer"
	case chequers[3] > plain*chequers[2]: // red and blue take turns at one site
		return "RGB-IR"
	}
	return ""
}
