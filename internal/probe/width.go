package probe

import (
	"cmp"
	"slices"

	"bayerunpack/unpack"
)

// findWidth also finds the texture and the contrast. It reports whether rows are left.
func (s *search) findWidth(r *rowShape) bool {
	if r.rows < 3 {
		return false
	}
	upper := patch{r.at, r.stride, r.rows - 2}
	l, rows := s.columnLinks(upper, r.layout, r.stride)
	room := len(l.link)
	below := newDecoder(r.layout, room).decode(s.sample(upper.from(2*r.stride), profileRows, r.stride), 0)
	if r.texture = newTexture(cropped(rows, cmp.Or(s.known.Width, room)), below, l.link); r.layout.Packing == unpack.Comp1 {
		r.texture.wildLink = 0 // within a group, even noise is smooth
	}
	if r.width = s.known.Width; r.width > 0 {
		r.leastWidth, r.mostWidth = r.width, r.width
	} else {
		l.still, l.wild, l.wildLink = make([]float64, room), make([]float64, room), r.texture.wildLink
		for y, row := range rows {
			far := farFrom(rows, y)
			for x, value := range row {
				r.texture.add(&l.still[x], &l.wild[x], 1/float64(len(rows)), value, below[y][x], far[x])
			}
		}
		r.trimPadding(l, rows)
		r.trimStale(l, rows)
	}
	rows = cropped(rows, r.width)
	r.contrast = contrast(rows)
	gain := 0.0
	for y, row := range rows {
		gain += distance(row, farFrom(rows, y)) - distance(row, below[y])
	}
	r.isInLine = gain/float64(len(rows)) > minContrast/2
	samples, _ := groupOf(r.layout)
	return r.width >= max(minWidth, samples+1)
}

func cropped(rows [][]uint16, width int) [][]uint16 {
	parts := make([][]uint16, len(rows))
	for y, row := range rows {
		parts[y] = row[:width]
	}
	return parts
}

func inEvery[Row any](rows []Row, test func(Row) bool) bool {
	return !slices.ContainsFunc(rows, func(row Row) bool { return !test(row) })
}

// trimPadding takes off the columns that are constant, or noise, or copies of the last.
func (r *rowShape) trimPadding(l lines, rows [][]uint16) {
	room := len(l.link)
	r.width, r.leastWidth = l.trimEnd(minWidth/2, room)
	// A few constant columns are the picture's border, if they are not the value that ends the row.
	last := rows[len(rows)/2]
	isBorder := func(x int) bool {
		isFiller := last[x] == 0 || room-x > borderLines && last[x] == last[x+borderLines]
		return l.still[x] > l.wild[x] && !isFiller && r.layout.Packing != unpack.Comp1 && r.layout.RowBytes(room) != r.layout.RowBytes(x)
	}
	for from := r.width; r.width < min(room, from+borderLines) && isBorder(r.width); {
		r.width++
	}
	if r.mostWidth = r.width; room-r.width <= borderLines && r.width%usualLines != 0 {
		r.mostWidth = room // any so few may be, if they leave an unlikely width
	}
	// Before padding of zeros, a level column may be more of the border.
	for last[room-1] == 0 && r.mostWidth < min(room, r.width+borderLines) && last[r.mostWidth] != 0 &&
		l.still[r.mostWidth] > l.wild[r.mostWidth] && r.layout.Packing != unpack.Comp1 {
		r.mostWidth++
	}
	// The bits that fill a bit stream's last byte are the top of one more sample.
	if spare := -(r.width - 1) * r.layout.Depth & 7; r.layout.Packing == unpack.MSB && spare > 0 && r.width > 1 &&
		inEvery(rows, func(row []uint16) bool { return row[r.width-1]>>(r.layout.Depth-spare) == 0 }) {
		if r.leastWidth = min(r.leastWidth, r.width-1); l.ends(r.width-1) >= clearEdge {
			r.width--
		}
	}
	for r.width > minWidth && !r.texture.isDrawn && l.oddness(r.width-1) < 0 &&
		(l.link[r.width-1] == 0 || inEvery(rows, func(row []uint16) bool { return row[r.width-1] == row[r.width-2] })) {
		r.width--
	}
	r.leastWidth = min(r.leastWidth, r.width)
}

// trimStale looks for a second seam in what alignment may have added to the row.
// What follows is optical black if it is even, and else what the buffer held before.
func (r *rowShape) trimStale(l lines, rows [][]uint16) {
	end := r.width
	for x := max(end*3/4, end-maxAlignment); x < end-usualLines; x++ {
		edge := l.ends(x)
		if edge < max(2*clearEdge, r.seam/2) || edge < l.ends(x+1) {
			continue
		}
		r.leastWidth = min(r.leastWidth, x)
		isSharp := min(l.link[x], l.link[x+1]) > max(l.link[x-1], l.link[x+2])+clearEdge
		isAligned := x%2 == 0 && slices.Contains(usual(unpack.Frame{Format: r.layout, Width: x}), r.stride)
		if isSharp && isAligned && !r.texture.isDrawn && !isEven(rows, x, end) {
			r.width, r.isStale = x, true
			return
		}
	}
}

// isEven reports whether columns hold only noise about one level.
func isEven(rows [][]uint16, from, to int) bool {
	near, far := 0.0, 0.0
	for y, row := range rows {
		near += distance(row[from:to], rows[(y+1)%len(rows)][from:])
		far += distance(row[from:to], farFrom(rows, y)[from+2:to])
	}
	return (far-near)/float64(len(rows)) < minContrast/2
}
