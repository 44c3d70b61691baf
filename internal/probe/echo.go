package probe

import (
	"cmp"
	"math"

	"bayerunpack/unpack"
)

// places are a few parts of a patch that start on groups. They show whether a
// distance in bytes is whole rows, before it is known where rows start.
type places struct {
	source  *source
	decoder *decoder
	patches []patch
}

func (s *search) places(p patch, layout unpack.Format) places {
	const count = 6
	_, group := groupOf(layout)
	length := max(min(p.stride/count, 1024), min(p.stride/3, 96), 32)
	found := places{source: s.source, decoder: newDecoder(layout, widthIn(layout, length))}
	for i := range count {
		place := patch{p.at + int64(p.stride*i/count), p.stride, p.rows - 1}
		best := likelySkips(found.decoder, s.sample(place, 8, length+group))[0]
		found.patches = append(found.patches, place.from(best))
	}
	return found
}

// samples returns the places' rows, so many bytes on.
func (p places) samples(on int) (rows [][]uint16) {
	d := p.decoder
	for _, place := range p.patches {
		rows = append(rows, d.decode(p.source.sampleBoth(place.from(on), 32, d.layout.RowBytes(d.width)), 0)...)
	}
	return rows
}

// stripes is by how many bits colours alternate along the rows, if those so many bytes
// on are the same ones: in a mosaic, an even number of rows. If they are others, it is negative.
func (p places) stripes(on int) float64 {
	own, down := p.samples(0), 0.0
	for y, row := range p.samples(on) {
		down += distance(own[y], row) / float64(len(own))
	}
	next := roughness(own, 1)
	switch lead := max(next-roughness(own, 2), 0); {
	case down < next-lead/2:
		return lead
	case down > next-lead/4:
		return -lead
	}
	return 0
}

// A mono sensor's odd and even columns may differ a little.
const faintStripes, plainStripes = 0.4, 1.0

// echo is how alike the detail is part bytes on, as a share of how alike it is
// whole bytes on. Rows of different colours differ in level, but bend together.
func (p places) echo(part, whole int) (share float64, isMeasured bool) {
	own, partly, wholly := p.samples(0), p.samples(part), p.samples(whole)
	var sum, of float64
	// Sums of more samples see through more noise and blur.
	for _, scale := range [...]int{2, 8, 32} {
		var atPart, atWhole, count int
		for y, row := range own {
			for x := 0; x+3*scale <= len(row); x += scale {
				if way := bend(row[x:], scale); way != 0 {
					atPart += way * bend(partly[y][x:], scale)
					atWhole += way * bend(wholly[y][x:], scale)
					count++
				}
			}
		}
		// Each scale counts by how far its agreement is beyond chance.
		weight := max(float64(atWhole)-3*math.Sqrt(float64(count)), 0) / float64(count+1)
		sum, of = sum+weight*float64(atPart), of+weight*float64(atWhole)
	}
	if of == 0 {
		return 0, false
	}
	return sum / of, true
}

// bend is the sign of the curvature of three sums of so many samples.
func bend(samples []uint16, scale int) int {
	sum := 0
	for i := range scale {
		sum += int(samples[i]) - 2*int(samples[scale+i]) + int(samples[2*scale+i])
	}
	return cmp.Compare(sum, 0)
}
