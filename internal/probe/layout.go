package probe

import (
	"cmp"
	"math"
	"slices"

	"bayerunpack/unpack"
)

// grid is a layout, and a place in a patch's rows where one of its groups starts.
type grid struct {
	layout unpack.Format
	column int
	// cost is on the same bytes for all the grids of a patch.
	cost float64
}

// closeLead is the bits a byte within which layouts are told apart by where
// their rows would start. Under noise, 12p is 12gige a byte on, and le is be.
const closeLead = 0.25

// closeGrids returns the grids that fit a patch about as well as any, best first.
func closeGrids(s *source, p patch, allowed []unpack.Format) []grid {
	const windows, rows, most, longestGroup = 4, 32, 6, 32
	from, span := liveSpan(s.sample(p, rows, p.stride))
	length := min(checkStripBytes, max(span/windows, longestGroup))
	totals := map[unpack.Format]float64{}
	var clearest []grid
	widestGap := -1.0
	for window := range windows {
		column := (from + max(span-length-longestGroup, 0)*window/(windows-1)) % p.stride
		strips := s.sampleBoth(p.from(column), rows, length+longestGroup)
		var all []grid
		for _, layout := range allowed {
			d := newDecoder(layout, widthIn(layout, length))
			least := math.Inf(1)
			for _, skip := range likelySkips(d, strips) {
				cost := layoutCost(d, strips, skip)
				all, least = append(all, grid{layout, column + skip, cost}), min(least, cost)
			}
			totals[layout] += min(least, 8) / windows // noise is no worse in one layout than another
		}
		// A window on padding or on a clipped area costs the same every way.
		slices.SortStableFunc(all, func(a, b grid) int { return cmp.Compare(a.cost, b.cost) })
		if gap := all[len(all)*3/4].cost - all[0].cost; gap > widestGap {
			clearest, widestGap = all, gap
		}
	}
	ranked := slices.Clone(allowed)
	slices.SortStableFunc(ranked, func(a, b unpack.Format) int { return cmp.Compare(totals[a], totals[b]) })
	var grids []grid
	for _, layout := range ranked {
		own := slices.DeleteFunc(slices.Clone(clearest), func(c grid) bool { return c.layout != layout })
		for _, c := range own {
			if totals[layout] < totals[ranked[0]]+2*closeLead && c.cost < own[0].cost+closeLead {
				grids = append(grids, grid{layout, c.column, totals[layout] + c.cost - own[0].cost})
			}
		}
	}
	return grids[:min(len(grids), most)]
}

// likelySkips returns the few bytes at which groups seem to start, going by a few of the strips.
func likelySkips(d *decoder, strips [][]byte) []int {
	_, group := groupOf(d.layout)
	few := make([][]byte, min(len(strips), 6))
	for i := range few {
		few[i] = strips[spread(i, len(few), len(strips))]
	}
	skips, costs := make([]int, group), make([]float64, group)
	for skip := range group {
		skips[skip], costs[skip] = skip, layoutCost(d, few, skip)
	}
	slices.SortStableFunc(skips, func(a, b int) int { return cmp.Compare(costs[a], costs[b]) })
	// Samples with spare low bits are as smooth when read from a few bits on.
	count := min(group, 2)
	for count < min(group, 4) && costs[skips[count]] < costs[skips[0]]+closeLead/2 {
		count++
	}
	return skips[:count]
}

// liveSpan returns the longest run of columns, round the end if need be, with no
// constant padding in it. A window that reaches further into that would seem to fit better.
func liveSpan(rows [][]byte) (from, span int) {
	const leastPadding = 8
	stride, start, constant := len(rows[0]), 0, 0
	for x := range 2 * stride {
		if constant++; !inEvery(rows, func(row []byte) bool { return row[x%stride] == rows[0][x%stride] }) {
			constant = 0
			if x+1-start > span && span < stride {
				from, span = start, x+1-start
			}
		} else if constant >= leastPadding {
			start = x + 1
		}
	}
	return from, min(span, stride)
}

// searchLayouts returns the layouts of some formats, or all. Words come with all
// their bits, since their values say more of the depth than their cost does.
func searchLayouts(formats []unpack.Format) []unpack.Format {
	if len(formats) == 0 {
		formats = layouts()
	}
	var found []unpack.Format
	for _, format := range formats {
		if format = layoutOf(format); isWords(format) {
			format = widest(format)
		}
		if !slices.Contains(found, format) {
			found = append(found, format)
		}
	}
	return found
}

// rarity breaks ties between layouts, in bits a byte, for the more common.
func rarity(layout unpack.Format) float64 {
	switch {
	case layout.Packing == unpack.Byte, layout.Packing == unpack.LittleEndian, layout.Packing == unpack.CSI2:
		return 0
	case layout == widest(layout):
		return 0.02
	}
	return 0.01 // whatever fits 10gige fits 12gige too
}
