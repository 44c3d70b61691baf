package probe

import "slices"

// span is the bytes from..to of a source.
type span struct{ from, to int64 }

// places spreads so many over a span, each with a strip after it. The jitter keeps them out of step with any rows.
func (s span) places(count int) []int64 {
	places, room := make([]int64, count), float64(max(s.to-s.from-stripBytes, 0))
	for i := range places {
		places[i] = s.from + int64((float64(i)+float64(scramble(uint32(i)))/(1<<32))*room/float64(count))
	}
	return places
}

// first returns the start of a span.
func (s span) first(bytes int64) span { return span{s.from, min(s.to, s.from+bytes)} }

// The bytes in one look for light.
const lookBytes, minLookBytes = 8 << 10, 1 << 10

// lit returns the span in which the pixels are read, from a place on. It leaves out a start and an end in which the
// bytes are the same mixture all along, as those of dark frames and of a blank rest are.
func (s *source) lit(from int64) span {
	const looks, evenReach, longest = 64, 16 << 20, 96 << 20
	const leastLit = 3 * lookBytes // less may be only a trailer
	lit := span{from, s.have}
	if s.have-from < 8*lookBytes {
		return lit
	}
	// The looks grow further apart, so that a file's length costs hardly any time.
	placesIn := func(from, to int64) (places []int64) {
		for at := from; at+lookBytes <= to; at += max(min(to-from, evenReach)/looks, (at-from-evenReach)/16, 1) {
			places = append(places, at)
		}
		return places
	}
	firstChange := func(places []int64) int {
		usual := histogram(s.read(places[0], lookBytes))
		return slices.IndexFunc(places, func(at int64) bool {
			look := s.read(at, lookBytes)
			return differ(usual, histogram(look)) || hasDetail(look)
		})
	}
	places := placesIn(from+lookBytes, s.have) // past a small header
	if i := firstChange(places); i > looks/16 && places[i]+leastLit < s.have {
		lit.from = places[i] + lookBytes
	}
	lit = lit.first(longest)
	places = placesIn(max(lit.from-lookBytes, 0), lit.to)
	slices.Reverse(places)
	if i := firstChange(places); i > looks/16 && places[i] > lit.from+lookBytes {
		lit.to = places[i] + lookBytes
	}
	return lit
}

// ShowsDetail reports whether some bytes of frames are worth a search, whatever their layout and wherever they start.
// It is quick. Those of dark frames are not.
func ShowsDetail(data []byte) bool {
	const looks = 16
	length := min(len(data), lookBytes)
	return length >= minLookBytes && slices.ContainsFunc(numbers(0, looks, 1), func(i int) bool {
		look := data[spread(i, looks, len(data)-length):][:length]
		return differ(histogram(data[(len(data)-length)/2:][:length]), histogram(look)) || hasDetail(look)
	})
}

// hasDetail reports whether near bytes are more alike than far ones, in most of some data.
func hasDetail(data []byte) bool {
	const run = 64
	period := cheapest([]int{2, 3, 4, 5, 6, 7, 8, 32}, 1, 0, func(lag int) float64 { return distance(data[:8*run], data[lag:]) })[0]
	far := run / period
	ayes, runs := 0, 0
	for at := 0; at+run+far*period <= len(data); at += run {
		here := data[at:][:run]
		if runs++; distance(here, data[at+far*period:]) > distance(here, data[at+period:])+minContrast/4 {
			ayes++
		}
	}
	return 3*ayes > 2*runs
}

func histogram(data []byte) (counts [256]int) {
	for _, value := range data {
		counts[value]++
	}
	return counts
}

// differ reports whether a fifth of the bytes would have to change.
func differ(a, b [256]int) bool {
	moved, all := 0, 0
	for i := range a {
		moved, all = moved+abs(a[i]-b[i]), all+a[i]+b[i]
	}
	return 5*moved > all
}
