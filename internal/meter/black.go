package meter

import (
	"encoding/binary"
	"math"
	"slices"
)

const (
	// MaxBlack is the commonest pedestal of real sensors, and about the highest.
	MaxBlack = 4096

	// The sample is runs of one colour on a grid. A run's mean has little of the
	// noise, which would take a single sample below black.
	grid, runSamples = 32, 16
	darkestShare     = 100 // the darkest hundredth is passed over, as dead pixels or rows of data

	// After the first, one frame in so many is measured.
	interval = 8
	// The level falls only if so many measurements in a row agree, so that a
	// damaged frame changes nothing, and by more than their noise.
	agreeing, leastFall = 3, 96
)

// Black follows the black level, on the 16-bit scale. Nothing in a scene is
// darker than black, but a scene may have nothing that dark. So the level starts
// at the darkest of the first picture, and from there can only fall. The zero
// value is ready.
type Black struct {
	reader reader
	words  []byte
	means  []int

	isMeasured    bool
	level, target float64
	wait          int
	// The measurements in a row that were lower, and the highest of them.
	lower, lowerLevel int
}

// Level returns the black level for the frame in src.
func (b *Black) Level(source Source, src []byte) (int, error) {
	if b.wait--; b.wait <= 0 {
		darkest, isLit, err := b.measure(source, src)
		if err != nil {
			return 0, err
		}
		if isLit {
			b.follow(darkest)
			b.wait = interval
		}
	}
	b.level += step * (b.target - b.level)
	return int(math.Round(b.level)), nil
}

func (b *Black) follow(darkest int) {
	switch {
	case !b.isMeasured:
		b.isMeasured, b.level, b.target = true, float64(darkest), float64(darkest)
	case float64(darkest+leastFall) > b.target:
		b.lower, b.lowerLevel = 0, 0
	default:
		if b.lower, b.lowerLevel = b.lower+1, max(b.lowerLevel, darkest); b.lower == agreeing {
			b.target, b.lower, b.lowerLevel = float64(b.lowerLevel), 0, 0
		}
	}
}

// measure reads single rows, two at each line of the grid. Rows of zeros are
// missing data, and a frame of them, which some cameras start with, is not lit.
func (b *Black) measure(source Source, src []byte) (darkest int, isLit bool, err error) {
	frame, crop := source.Frame, source.Crop
	width, height := frame.Width-crop.Left-crop.Right, frame.Height-crop.Top-crop.Bottom
	source.Frame.Height, source.Crop.Top, source.Crop.Bottom = 1, 0, 0
	if err := b.reader.aim(source); err != nil {
		return 0, false, err
	}
	b.words, b.means = slices.Grow(b.words[:0], 2*width)[:2*width], slices.Grow(b.means[:0], 2*grid*grid)
	lines := min(grid, (height+1)/2)
	for i := range 2 * lines {
		y := min((i|1)*height/(2*lines)&^1+i&1, height-1)
		start := min((crop.Top+y)*max(frame.Stride, frame.Format.RowBytes(frame.Width)), len(src))
		if err := b.reader.Convert(b.words, src[start:]); err != nil {
			return 0, false, err
		}
		if more := appendRunMeans(b.means, b.words); slices.Max(more[len(b.means):]) > 0 {
			b.means = more
		}
	}
	// Only those under the limit need sorting, and most scenes have few.
	count := len(b.means)
	dark := slices.DeleteFunc(b.means, func(mean int) bool { return mean >= MaxBlack })
	if len(dark) <= count/darkestShare {
		return MaxBlack, count > 0, nil
	}
	slices.Sort(dark)
	return dark[count/darkestShare], true, nil
}

// appendRunMeans takes runs from the even and the odd columns by turns.
func appendRunMeans(means []int, words []byte) []int {
	width := len(words) / 2
	length := min(max(width/grid, 1), runSamples)
	starts := width - 2*(length-1)
	runs := min(grid, starts)
	for i := range runs {
		first, sum := min((2*i+1)*starts/(2*runs)&^1+i&1, starts-1), 0
		for x := first; x < first+2*length; x += 2 {
			sum += int(binary.LittleEndian.Uint16(words[2*x:]))
		}
		means = append(means, sum/length)
	}
	return means
}
