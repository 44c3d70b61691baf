package probe

import (
	"math"
	"slices"

	"bayerunpack/unpack"
)

const minHeight = 8

// rowLimit is the rows that are read: enough for a tall frame and the start of the next.
func (s *search) rowLimit(stride int) int {
	return min(max(2*stride, 2*s.known.Height, 2048), 12000) + maxSpareRows
}

// findPatch returns rows of the first frame with a picture, from the bytes alone.
func (s *search) findPatch(stride int) (patch, bool) {
	const runs, runBytes, noiseLink = 16, 32, noiseDistance - 0.2
	minBreak := 0.4 + 4/math.Sqrt(float64(min(stride, runs*runBytes)))
	count := int(min(s.have/int64(stride), int64(s.rowLimit(stride))))
	var samples [][]byte
	s.eachRow(0, stride, count, func(row []byte) {
		sample := make([]byte, 0, min(stride, runs*runBytes))
		if stride <= runs*runBytes {
			sample = append(sample, row...)
		} else {
			for i := range runs {
				sample = append(sample, row[spread(i, runs, stride-runBytes):][:runBytes]...)
			}
		}
		samples = append(samples, sample)
	})
	l := lines{link: linksOf(samples)}
	// A noiseless picture has rows that repeat, so only a long run of them ends it.
	var found []patch
	longest, from, still := 0, 0, 0
	for y := 2; y <= count; y++ {
		if y < count && l.link[y] == 0 {
			still++
		}
		if y == count || min(l.link[y], l.link[y-1]) > noiseLink || l.breaks(y) > minBreak {
			if rows := y - still - from; rows >= minHeight-2 {
				found, longest = append(found, patch{int64(from) * int64(stride), stride, rows}), max(longest, rows)
			}
			from, still = y+1, 0
		} else if l.link[y] > 0 {
			if still >= y-from-2 && still > 0 {
				from = y
			}
			still = 0
		}
	}
	// Every frame has its longest run, so the first long one is in the first frame.
	// That will do unless it is blank, as a camera's first frames may be.
	found = slices.DeleteFunc(found, func(p patch) bool { return 4*p.rows <= longest && p.rows < 2*profileRows })
	contrasts := make([]float64, len(found))
	for i, p := range found {
		const pairs = 16
		rows := samples[p.at/int64(stride):][:p.rows&^1]
		for j := range pairs {
			y := spread(j, pairs, len(rows)-2)
			contrasts[i] += (distance(rows[y], rows[(y+len(rows)/5*2)%len(rows)]) - distance(rows[y], rows[y+2])) / pairs
		}
	}
	if len(found) == 0 {
		return patch{}, false
	}
	most := slices.Max(contrasts)
	return found[slices.IndexFunc(contrasts, func(c float64) bool { return c >= min(most, most/8) })], true
}

// rowProfile is a few samples of each of a file's first rows.
type rowProfile struct {
	lines
	patch
	source  *source
	decoder *decoder
	texture texture
	columns []int
	samples [][]uint16
}

func (s *search) newRowProfile(shape *rowShape) *rowProfile {
	const mostColumns = 192
	r := &rowProfile{source: s.source, decoder: newDecoder(shape.layout, shape.width), texture: shape.texture}
	r.at, r.stride = shape.at%int64(shape.stride), shape.stride
	if s.known.hasStart() {
		r.at = s.known.start()
	}
	// The last row needs no padding.
	rows := (s.have - r.at + int64(r.stride-shape.layout.RowBytes(shape.width))) / int64(r.stride)
	r.rows = int(max(0, min(rows, int64(s.rowLimit(r.stride)))))
	for i := range min(mostColumns, shape.width) {
		r.columns = append(r.columns, min(spread(i, min(mostColumns, shape.width), shape.width)&^1|i&1, shape.width-1))
	}
	s.eachRow(r.at, r.stride, r.rows, func(row []byte) {
		r.samples = append(r.samples, r.measure(row, &r.lines))
	})
	r.link, r.wildLink = linksOf(r.samples), r.texture.wildLink
	return r
}

func linksOf[T uint8 | uint16](rows [][]T) []float64 {
	links := make([]float64, len(rows))
	for y := range rows {
		if links[y] = math.NaN(); y >= 2 {
			links[y] = distance(rows[y], rows[y-2])
		}
	}
	return links
}

// measure returns a row's samples, and adds what it is like to some lines.
func (r *rowProfile) measure(row []byte, to *lines) []uint16 {
	d := r.decoder
	d.load(row)
	// Constant bytes make samples that only repeat from group to group.
	period, _ := groupOf(d.layout)
	period *= 1 + period&1
	far := max(d.width/8/period, 1) * period
	near := 2
	if d.layout.Packing == unpack.Comp1 {
		near = period // within a group, even noise is smooth
	}
	beside := func(x, apart int) uint16 {
		if x+apart < d.width {
			return d.at(x + apart)
		}
		return d.at(max(x-apart, 0))
	}
	samples := make([]uint16, len(r.columns))
	var still, wild float64
	for i, x := range r.columns {
		samples[i] = d.at(x)
		r.texture.add(&still, &wild, 1/float64(len(samples)), samples[i], beside(x, near), beside(x, far))
	}
	to.still, to.wild = append(to.still, still), append(to.wild, wild)
	return samples
}

// rowAt is measure for a row that starts anywhere.
func (r *rowProfile) rowAt(at int64, to *lines) []uint16 {
	if y := (at - r.at) / int64(r.stride); at >= r.at && y < int64(r.rows) && r.row(int(y)) == at {
		to.still, to.wild = append(to.still, r.still[y]), append(to.wild, r.wild[y])
		return r.samples[y]
	}
	return r.measure(r.source.read(at, r.stride), to)
}

// beginsAt is the evidence that a picture like that from row top starts at a place, and whether there is none at all.
func (r *rowProfile) beginsAt(at int64, top int) (edge float64, isBlank bool) {
	const before = 4
	l := lines{wildLink: r.wildLink}
	var rows [][]uint16
	for y := -before; y < nearLines && at+int64((y+1)*r.stride) <= r.source.have; y++ {
		rows = append(rows, r.rowAt(at+int64(y*r.stride), &l))
	}
	l.link = linksOf(rows)
	if len(rows) <= before || l.isPadding(before, len(rows)) && !r.isPadding(top, min(top+nearLines, r.rows)) {
		return 0, true
	}
	if l.oddness(before) > 0 && r.oddness(top) < -0.3 {
		return 0, false
	}
	return l.beginsNear(before), false
}

// repeats compares the rows from top with those so many bytes on. It is 1 if they
// are as alike as neighbours, and 0 if no more than rows of the same frame far apart.
func (r *rowProfile) repeats(top int, bytes int64) float64 {
	const most = 24
	height := min(int(bytes/int64(r.stride)), r.rows-top)
	span := int(min(int64(height-2), (r.source.have-bytes-r.row(top))/int64(r.stride)))
	var near, far, askew, next float64
	count := min(most, span)
	if count < 4 {
		return 0
	}
	for i := range count {
		y := spread(i, count, span)
		row := r.samples[top+y]
		later := r.rowAt(r.row(top+y)+bytes, new(lines))
		near += r.link[top+y+2]
		far += distance(row, r.samples[top+(y+height/6*2)%(height&^1)])
		next += distance(row, later)
		askew += distance(r.samples[top+(y+span/6*2)%(span&^1)], later)
	}
	// A frame's last rows may be like its first, but not row by row.
	far = min(far, askew)
	if far-near < minContrast/2*float64(count) {
		return 0
	}
	return min(max((far-next)/(far-near), 0), 1)
}
