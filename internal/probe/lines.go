package probe

import (
	"math"
	"slices"
)

// lines describes a picture's columns or its rows, to find where it begins and ends.
type lines struct {
	// link[i] is the distance of line i from line i-2, or NaN where there is none.
	link []float64
	// The shares of line i that are constant, and that are noise, as padding is.
	still, wild []float64
	// wildLink is the least distance of a line of noise from any other.
	wildLink float64
}

const (
	// An edge of this many bits along a whole line is rare within a scene.
	clearEdge = 1.0
	// The lines to one side of an edge that say what is usual there.
	usualLines = 8
	// Sensors leave borders of up to this many lines, black or otherwise odd.
	borderLines = 4
)

func quantile(values []float64, share float64) float64 {
	sorted := make([]float64, 0, 16) // most calls need no more, and so no allocation
	for _, value := range values {
		if !math.IsNaN(value) {
			sorted = append(sorted, value)
		}
	}
	if len(sorted) == 0 {
		return math.NaN()
	}
	slices.Sort(sorted)
	return sorted[int(share*float64(len(sorted)))]
}

func median(values []float64) float64 { return quantile(values, 0.5) }

func (l lines) links(from, to int) []float64 {
	return l.link[min(max(from, 0), len(l.link)):min(max(to, 0), len(l.link))]
}

// edge is how much less two lines resemble those before them than some others do.
func (l lines) edge(i int, others []float64) float64 {
	across, usual := quantile(l.links(i, i+2), 0), median(others)
	if math.IsNaN(across - usual) {
		return 0
	}
	return across - usual
}

// begins is the evidence, in bits, that a picture's first line is i.
func (l lines) begins(i int) float64 { return l.edge(i, l.links(i+2, i+2+usualLines)) }

// ends is the evidence that a picture's last line is i-1.
func (l lines) ends(i int) float64 { return l.edge(i, l.links(i-usualLines, i)) }

// breaks is the evidence that the lines before i and those from i are two pictures.
func (l lines) breaks(i int) float64 {
	if !l.mayBreak(i) {
		return 0
	}
	return min(l.begins(i), l.ends(i))
}

// mayBreak quickly rules out most lines, which are no rougher than any near them.
func (l lines) mayBreak(i int) bool {
	near := l.links(i-usualLines, i+2+usualLines)
	return i < len(l.link) && slices.ContainsFunc(near, func(link float64) bool { return link < l.link[i]-0.4 })
}

// beginsNear is begins for a picture that may have a border. It looks at so many lines from i.
func (l lines) beginsNear(i int) float64 {
	usual, best := l.links(i+2+borderLines, i+nearLines), l.begins(i)
	for j := i - 2; j <= i+borderLines; j++ {
		best = max(best, l.edge(j, usual)-clearEdge/2)
	}
	return best
}

const nearLines = 2 + borderLines + usualLines

// oddness is over 0 for a line of padding, and under 0 for one of a picture.
// Seven in ten steps of noise are wild. A line may be part constant, part noise.
func (l lines) oddness(i int) float64 {
	wild := l.wild[i]
	if l.link[i] < l.wildLink || i+2 < len(l.link) && l.link[i+2] < l.wildLink {
		wild = 0 // fine stripes, which go on in the next line
	}
	return min(max(wild/0.45+l.still[i]/0.85-1, -1), 0.5)
}

func (l lines) isPadding(from, to int) bool {
	sum := 0.0
	for i := from; i < to; i++ {
		sum += l.oddness(i)
	}
	return sum > 0
}

// padding returns how many lines, from one on in some direction, are best taken for padding.
func (l lines) padding(from, step, most int) (count int) {
	sum, best := 0.0, 0.0
	for n := 1; n <= most && sum > best-1; n++ {
		if sum += l.oddness(from + (n-1)*step); sum > best {
			count, best = n, sum
		}
	}
	return count
}

// trimEnd returns where the picture ends, short of any padding before end, and where
// that seems to start. Constant lines are picture if it fades into them, as into a clipped sky.
func (l lines) trimEnd(least, end int) (trimmed, earliest int) {
	earliest = end - l.padding(end-1, -1, end-least)
	for trimmed = earliest; trimmed < end; trimmed++ {
		if l.isAbrupt(trimmed-1, trimmed, l.ends(trimmed)) {
			break
		}
	}
	return trimmed, earliest
}

// trimStart is trimEnd for the lines from 0 to most.
func (l lines) trimStart(most int) (trimmed int) {
	for trimmed = l.padding(0, 1, most-1); trimmed > 0; trimmed-- {
		if l.isAbrupt(trimmed, trimmed-1, l.begins(trimmed)) {
			break
		}
	}
	return trimmed
}

func (l lines) isAbrupt(inner, outer int, edge float64) bool {
	isNoise := l.wild[outer] > 0.55 && l.oddness(outer) > 0 && l.oddness(inner) < 0
	return edge >= clearEdge || isNoise || l.oddness(inner) < -0.3 && (edge >= clearEdge/3 || l.still[outer] > 0.95)
}

// texture is what is usual in a picture, against which padding stands out.
type texture struct {
	wildStep int
	wildLink float64
	// isDrawn is for a picture without noise, whose own lines may be constant.
	isDrawn bool
}

// newTexture takes the smoother of the columns that are not constant for the picture.
// Each of below lies two rows under the same one of rows.
func newTexture(rows, below [][]uint16, links []float64) texture {
	var steps []float64
	end := 0
	for x := range rows[0] {
		if slices.ContainsFunc(rows, func(row []uint16) bool { return row[x] != rows[0][x] }) {
			steps, end = append(steps, links[x]), x+1
		}
	}
	step := quantile(steps, 0.2)
	if math.IsNaN(step) {
		return texture{wildStep: math.MaxUint16, isDrawn: true}
	}
	var peak uint16
	for x, link := range links[:end] {
		for y := 0; link <= step+2 && y < len(rows); y++ {
			peak = max(peak, rows[y][x])
		}
	}
	// Samples that were shifted up take no step smaller than their grid's.
	step = max(math.Exp2(step), float64(int(1)<<min(zeroBits(rows), 8)))
	t := texture{wildStep: max(int(2*step), int(peak)/6)}
	t.wildLink = math.Log2(float64(t.wildStep)) - 0.7
	changes := 0
	for y, row := range cropped(rows, end) {
		for x, value := range row {
			if value != below[y][x] {
				changes++
			}
		}
	}
	t.isDrawn = min(liveShare(cropped(rows, end)), float64(changes)/float64(len(rows)*end)) < minLive
	return t
}

// add counts a sample of a line, by a near one and a far one of that line.
func (t texture) add(still, wild *float64, share float64, value, near, far uint16) {
	switch {
	case value == far && (value == 0 || !t.isDrawn):
		*still += share
	case abs(int(value)-int(near)) > t.wildStep:
		*wild += share
	}
}
