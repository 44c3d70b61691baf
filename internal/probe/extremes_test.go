package probe

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"bayerunpack/unpack"
)

// Line-scan cameras and odd crops give frames of a few rows, or a few columns.
func TestExtremeShapesAreJudgedWithinTheirBytes(t *testing.T) {
	random, formats := rand.New(rand.NewPCG(5, 5)), unpack.Formats()
	rough := noise(1 << 20)
	smooth := make([]byte, len(rough))
	for i := range smooth {
		smooth[i] = byte(i/16%128) + rough[i]%8
	}
	cases := 3000
	if testing.Short() {
		cases = 200
	}
	for i := range cases {
		frame := unpack.Frame{Format: formats[random.IntN(len(formats))], Width: 1 << random.IntN(16), Height: 1 + random.IntN(9)}
		if frame.Width -= random.IntN(min(frame.Width, 3)); i%3 == 0 {
			frame.Width, frame.Height = frame.Height, frame.Width
		}
		frame.Stride, frame.Offset = rowBytes(frame)+random.IntN(2)*random.IntN(9), random.IntN(2)*random.IntN(99)
		size := min(frame.MinSize()*(1+random.IntN(2))+random.IntN(2)*random.IntN(999), len(rough))
		data := [][]byte{rough, smooth}[i%2][:size:size]
		if found := Check(frame, data); found.Verdict == Better && (found.Frame.Validate() != nil || found.Frame.MinSize() > size) {
			t.Errorf("%+v in %d bytes became %+v", frame, size, found.Frame)
		}
		if i%49 > 0 {
			continue // a search takes far longer
		}
		known := Known{Formats: []unpack.Format{frame.Format}, Width: frame.Width, Height: frame.Height}
		if answer, err := Examine(bytes.NewReader(data), int64(size), known); err == nil && answer.Frame.MinSize() > answer.FrameSize {
			t.Errorf("%+v in %d bytes became %+v", frame, size, answer.Reading)
		}
	}
}
