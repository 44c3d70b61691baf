package probe

import (
	"slices"
	"sort"
)

// lines is a sample of each of a picture's columns, or of each of its rows. They go on past its edges.
type lines struct {
	at func(i int) []uint16
	// Samples further apart than this are noise.
	noise float64
}

// columnsOf samples columns in the rows that start at some places.
func (d *decoder) columnsOf(from *source, rows []int64) lines {
	width := int(roundUp(32, int64(d.groupSamples)))
	lead := width / 2 / d.groupSamples * d.groupSamples // so that one run has both sides of column 0
	run := memo(func(first int) []uint16 {
		s := d.decode(from, rows, d.byteOf(first), width)
		turned := make([]uint16, len(s.samples))
		for y := range s.n {
			for x, value := range s.at(y) {
				turned[x*s.n+y] = value
			}
		}
		return turned
	})
	return lines{func(x int) []uint16 {
		into := mod(x+lead, width)
		return run(x - into)[into*len(rows):][:len(rows)]
	}, d.noiseDistance()}
}

// rowsOf samples the rows of frames that start at some places, all in the same lines.
func (d *decoder) rowsOf(from *source, frames []int64, stride, width int) lines {
	each := max(6, d.groupSamples)
	places := make([]int64, max(192/int(roundUp(6, int64(d.groupSamples))), 12))
	for i := range places {
		places[i] = frames[i%len(frames)] + d.byteOf(spread(i, len(places), max(width-each, 0)))
	}
	return lines{memo(func(y int) []uint16 { return d.decode(from, places, int64(y)*int64(stride), each).samples }), d.noiseDistance()}
}

func memo[K comparable, V any](f func(K) V) func(K) V {
	values := map[K]V{}
	return func(key K) V {
		value, ok := values[key]
		if !ok {
			value = f(key)
			values[key] = value
		}
		return value
	}
}

// profile is how much more each of a run of lines is like the next of its colours than like the
// one before, in bits a sample. This lean is about 0 within a picture, and within noise.
type profile struct {
	first int
	leans []float64
}

// mostLean is so plain a step that a larger one says no more.
const mostLean = 3

// profile says whether a picture begins at each line in from..to.
func (l lines) profile(from, to int) profile {
	const most = int(mostLean / stepUnit)
	p, n := profile{from, make([]float64, 0, to+1-from)}, len(l.at(from))
	steps := [2][]int16{make([]int16, n), make([]int16, n)} // into the next odd line, and the next even one
	for i := from - 2; i <= to; i++ {
		line, after, before := l.at(i), l.at(i + 2)[:n], steps[i&1][:n]
		sum := 0
		for x, value := range line[:n] {
			step := stepSize(int(value) - int(after[x]))
			if value != 0 || min(step, int(before[x])) != 0 { // a run of zeros is no picture
				sum += min(max(int(before[x])-step, -most), most)
			}
			before[x] = int16(step)
		}
		if i >= from {
			p.leans = append(p.leans, float64(sum)*stepUnit/float64(n))
		}
	}
	return p
}

// begins is the evidence that a picture's first line is i.
func (p profile) begins(i int) float64 { return (p.leans[i-p.first] + p.leans[i+1-p.first]) / 2 }

// ends is the evidence that a picture's last line is i-1.
func (p profile) ends(i int) float64 { return -p.begins(i - 2) }

// What it costs to say that a picture has a border: of a few odd lines or an even bar, or of lines like padding.
const borderBits, deadBits = 3.0, 19.0

// mostBorder is the most odd lines at an edge.
const mostBorder = 10

func borderOf(count int) int { return min(mostBorder, count/8) }

// isEven reports whether a line has one value, but for a few samples, which may lie in a header.
func (l lines) isEven(i int) bool {
	line, others := l.at(i), 0
	for _, value := range line {
		if value != line[len(line)/2] {
			others++
		}
	}
	return others <= len(line)/32
}

// isBlank reports whether a line is zeros, or one of more even lines than a picture's border has.
func (l lines) isBlank(i int) bool {
	line := l.at(i)
	return l.isEven(i) && (line[len(line)/2] == 0 || l.isEven(i+mostBorder))
}

// isDead reports whether a line is blank or noise, as padding is.
func (l lines) isDead(i int) bool {
	line := l.at(i)
	isWild := func(other []uint16) bool { return distance(line, other) > l.noise }
	return l.isBlank(i) || isWild(line[1:]) && isWild(l.at(i+2)) && isWild(l.at(i-2))
}

// edgesBits is the bits saved by a picture's two edges: line 0 of some lines, and a given one of others.
// It has count lines, and filler after them if it is padded. Each bit of lean counts weight times.
func edgesBits(first, last lines, lastLine, count int, isPadded bool, weight float64) float64 {
	turned := lines{func(i int) []uint16 { return last.at(lastLine - i) }, last.noise}
	saved, border := first.edgeBits(count, weight)+turned.edgeBits(count, weight), numbers(0, borderOf(count)+1, 1)
	if slices.ContainsFunc(border, first.isBlank) && slices.ContainsFunc(border, turned.isBlank) {
		saved += deadBits // a bar on both sides is one thing to say
	}
	return saved - unless(!isPadded || turned.isEven(-1) || turned.isDead(-1), liveFillerBits)
}

// edgeBits is for an edge before line 0. It may show at the inner end of a border instead.
func (l lines) edgeBits(count int, weight float64) float64 {
	border := borderOf(count)
	p, paid, saved := l.profile(0, border+1), 0.0, -deadBits
	for i := 0; i <= border; i++ {
		if l.isDead(i) {
			paid = deadBits
		} else {
			saved = max(saved, weight*max(p.begins(i), 0)-max(paid, unless(i == 0, borderBits)))
		}
	}
	if end := l.barEnd(border, count/4); end > border {
		p = l.profile(end-3, end+1)
		lean := max(p.begins(end-1), p.begins(end))
		if paid == 0 { // a live bar shows the edge from its own side too, as it would in a reading that is cut there
			lean = max(lean, p.ends(end-1), p.ends(end))
		}
		saved = max(saved, weight*lean-max(paid, borderBits)-borderBits)
	}
	return saved
}

// barEnd returns the first line after least that is unlike the first ones, to within one line, or 0 if none is before most.
func (l lines) barEnd(least, most int) int {
	first := l.at(2)
	usual := distance(first, l.at(4))
	if distance(first, first[len(first)/4*2:]) > usual+minContrast {
		return 0 // a bar is even along its length too
	}
	isUnlike := func(pair int) bool { return distance(first, l.at(2*pair)) > usual+minContrast }
	for from, to := 2, least/2+1; 2*from < most; from, to = to+1, min(2*to, most/2) {
		if to >= from && isUnlike(to) {
			return 2 * (from + sort.Search(to-from, func(i int) bool { return isUnlike(from + i) }))
		}
	}
	return 0
}

// minContrast is the bits by which a picture's far samples are further apart than near ones, at the least.
const minContrast = 0.3

// strongest returns a few of some lines, by the evidence for each.
func strongest(lines []int, count int, evidence func(int) float64) []int {
	return cheapest(lines, count, endless, func(i int) float64 { return -evidence(i) })
}
