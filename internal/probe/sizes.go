package probe

import (
	"fmt"
	"slices"
	"strings"

	"bayerunpack/unpack"
)

const (
	maxAlignment = 512
	maxSpareRows = 64
	pageSize     = 4096
)

// usual returns the row's bytes rounded up to each power of two, rising.
func usual(frame unpack.Frame) []int {
	var strides []int
	for alignment := int64(1); alignment <= maxAlignment; alignment *= 2 {
		strides = append(strides, int(roundUp(int64(rowBytes(frame)), alignment)))
	}
	return slices.Compact(strides)
}

func rowBytes(frame unpack.Frame) int { return frame.Format.RowBytes(frame.Width) }

func roundUp(n, multiple int64) int64 { return (n + multiple - 1) / multiple * multiple }

// Candidates returns the strides that explain a buffer of size bytes, rising.
// A usual stride that fits exactly is the only one.
func Candidates(frame unpack.Frame, size int) []int {
	var candidates []int
	n, rows, row := int64(size-frame.Offset), int64(frame.Height), int64(rowBytes(frame))
	for _, stride := range usual(frame) {
		s := int64(stride)
		if s*rows == n {
			return []int{stride}
		}
		hasSpareRows := n%s == 0 && n/s > rows && n/s <= rows+maxSpareRows
		if hasSpareRows || n == roundUp(s*rows, pageSize) || n == s*(rows-1)+row {
			candidates = append(candidates, stride)
		}
	}
	if n%rows == 0 && n/rows >= row {
		candidates = append(candidates, int(n/rows))
	}
	slices.Sort(candidates)
	return slices.Compact(candidates)
}

// FromSize returns the one stride that explains a buffer of size bytes.
// Its error includes mend, a sentence on what the user can do.
func FromSize(frame unpack.Frame, size int, mend string) (int, error) {
	candidates := Candidates(frame, size)
	if len(candidates) == 1 {
		return candidates[0], nil
	}
	return 0, fmt.Errorf("%s. %s%s",
		undecided(frame, fmt.Sprintf("a buffer of %d bytes", size), candidates), mend, SizeHint(frame, size))
}

func undecided(frame unpack.Frame, what string, candidates []int) string {
	if frame.Offset > 0 {
		what += fmt.Sprintf(" with an offset of %d", frame.Offset)
	}
	if len(candidates) == 0 {
		return fmt.Sprintf("no stride explains %s as %s, whose rows take %d bytes", what, Describe(frame), rowBytes(frame))
	}
	return fmt.Sprintf("%s does not settle the stride of %s: the candidates are %s", what, Describe(frame), List(candidates))
}

// Describe names a frame for a message, as in "640x480 rggb10p".
func Describe(frame unpack.Frame) string {
	return fmt.Sprintf("%dx%d %v", frame.Width, frame.Height, frame.Format)
}

// List joins values for a message.
func List[T any](values []T) string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = fmt.Sprint(value)
	}
	return strings.Join(texts, ", ")
}
