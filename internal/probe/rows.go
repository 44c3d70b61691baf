package probe

import (
	"slices"

	"bayerunpack/unpack"
)

// This file proposes what rows hold, and where they start and end.

// closeRate is the bits a byte within which one layout may pass for another. Under noise, 12p is 12gige a byte on, and le is be.
const closeRate = 0.4

// phaseRates returns the rate at each place, if a group starts so many bytes after it.
func (d *decoder) phaseRates(from *source, places []int64) (rates [][]float64) {
	places = slices.Clone(places)
	for range d.groupBytes {
		rates = append(rates, d.rates(from, places, 0))
		for i := range places {
			places[i]++
		}
	}
	return rates
}

// layouts proposes those that are smoothest from left to right, and the smoothest that was said.
func (e *evidence) layouts() []unpack.Format {
	const count = 40
	rate := memo(func(layout unpack.Format) (sum float64) {
		rates := decoderOf(layout).phaseRates(e.source, e.span.places(count))
		for i := range count {
			sum += slices.MinFunc(rates, func(a, b []float64) int { return int(1000 * (a[i] - b[i])) })[i] / count
		}
		return sum
	})
	return distinct(append(cheapest(allLayouts, 4, closeRate, rate), cheapest(layoutsOf(e.known.Formats), 1, 0, rate)...))
}

// groupStarts returns columns, in bytes, at which groups seem to start in rows that start anywhere.
func (e *evidence) groupStarts(d *decoder, stride int) (columns []int64) {
	const windows, rows = 4, 8
	widestGap := -1.0
	for window := range windows {
		column := int64(spread(window, windows, stride))
		var costs []float64
		for _, rates := range d.phaseRates(e.source, inColumn(e.span.places(rows), column, stride)) {
			costs = append(costs, mean(rates))
		}
		// A window on padding or on a clipped area costs the same every way.
		if gap := mean(costs) - slices.Min(costs); gap > widestGap {
			columns, widestGap = nil, gap
			for _, phase := range cheapest(numbers(0, len(costs), 1), 2, closeRate/2, func(i int) float64 { return costs[i] }) {
				columns = append(columns, column+int64(phase))
			}
		}
	}
	return columns
}

// inColumn moves each place on to a column of the rows.
func inColumn(places []int64, column int64, stride int) (moved []int64) {
	for _, at := range places {
		moved = append(moved, at+mod(column-at, int64(stride)))
	}
	return distinct(moved)
}

// seeds proposes where rows start: at the plainest seams, and so that the file's first or last row is whole.
// Each reading takes all the file for one frame of unpadded rows.
func (e *evidence) seeds(layout unpack.Format, stride int) (seeds []Reading) {
	d := decoderOf(layout)
	width := d.widthIn(stride)
	if width < minSide || int64(stride) > min(2*unpack.MaxSide, e.have/minSide) {
		return nil
	}
	for _, column := range e.groupStarts(d, stride) {
		// A stride need not be whole groups, so only the start of this very row is in step with the column.
		columns := d.columnsOf(e.source, inColumn(e.places, column, stride))
		first := -stride / d.groupBytes * d.groupSamples
		var starts []int64
		for _, x := range strongest(numbers(first, 1, d.groupSamples), 2, columns.profile(first, 1).begins) {
			starts = append(starts, mod(column+d.byteOf(x), int64(stride)))
		}
		for _, start := range []int64{0, max(e.length, 0) % int64(stride), e.known.start()} {
			if mod(column-start, int64(stride))%int64(d.groupBytes) == 0 {
				starts = append(starts, start)
			}
		}
		for _, start := range starts {
			seeds = append(seeds, e.allRows(unpack.Frame{Format: layout, Width: width, Stride: stride}, start))
		}
	}
	return seeds
}

// widths proposes those at which the picture seems to end.
func (e *evidence) widths(r Reading) (others []Reading) {
	most := decoderOf(r.Frame.Format).widthIn(r.Frame.Stride)
	least := min(max(most/8, minSide), most)
	columns, live := e.columns(r), most
	for live > least && columns.isDead(live-1) {
		live--
	}
	widths := strongest(numbers(least, most, 1), 3, columns.profile(least-2, most).ends)
	widths = append(widths, live, most, most&^15, int(roundUp(int64(r.Frame.Width), 16)))
	for _, width := range append(widths, numbers(r.Frame.Width-2, r.Frame.Width+4, 1)...) {
		r.Frame.Width = width
		others = append(others, r)
	}
	return others
}

// starts proposes other columns for the rows to start at, with their ends moved too or left in place.
func (e *evidence) starts(r Reading) (others []Reading) {
	d := decoderOf(r.Frame.Format)
	reach := d.widthIn(r.Frame.Stride) / 2 / d.groupSamples * d.groupSamples
	seams := strongest(numbers(-reach, reach, d.groupSamples), 2, e.columns(r).profile(-reach, reach).begins)
	var moves []int64
	for _, x := range append(seams, -d.groupSamples, d.groupSamples, -2*d.groupSamples, 2*d.groupSamples) {
		moves = append(moves, d.byteOf(x))
	}
	// Rows are often in step with the file's first byte, or with its last.
	stride := int64(r.Frame.Stride)
	for _, move := range append(moves, -r.start()%stride, mod(e.have-r.start()+stride/2, stride)-stride/2) {
		narrowed := r.Frame
		narrowed.Width -= int(move) * d.groupSamples / d.groupBytes
		start := max(r.start()+move, mod(r.start()+move, stride)) // a row on, if it would be before the file
		others = append(others, e.cut(r.Frame, start, e.period(r)), e.cut(narrowed, start, e.period(r)))
	}
	if moved := others[0]; moved != r && e.fits(moved) {
		others = append(others, e.widths(moved)...)
	}
	return others
}

// twins proposes the same rows in the layouts that have groups like theirs, from a byte or two away.
func (e *evidence) twins(r Reading, layouts []unpack.Format) (others []Reading) {
	for _, layout := range layouts {
		f, own := r.Frame, decoderOf(r.Frame.Format)
		f.Format = layout
		for shift := int64(-2); shift <= 2 && decoderOf(layout).groupBytes == own.groupBytes && layout != own.layout; shift++ {
			others = append(others, e.cut(f, r.start()+shift, e.period(r)))
		}
	}
	return others
}

// folds proposes that each row is two, and that two are one.
func (e *evidence) folds(r Reading) []Reading {
	halved, doubled, d := r.Frame, r.Frame, decoderOf(r.Frame.Format)
	halved.Stride, halved.Height = halved.Stride/2, 2*halved.Height
	halved.Width = d.widthIn(rowBytes(r.Frame) - halved.Stride)
	doubled.Stride, doubled.Height = 2*doubled.Stride, doubled.Height/2
	doubled.Width = d.widthIn(rowBytes(r.Frame) + r.Frame.Stride)
	return []Reading{e.cut(halved, r.start(), e.period(r)), e.cut(doubled, r.start(), e.period(r))}
}
