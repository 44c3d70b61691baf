package pipelines

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"bayerunpack/unpack"
)

func told(f unpack.Frame) string {
	return fmt.Sprintf("format=%v width=%d height=%d", f.Format, f.Width, f.Height)
}

// lit returns frames of a scene with so much light.
func lit(frame unpack.Frame, frames int, exposure float32) []byte {
	d := dump{}.with(func(d *dump) { d.Frame, d.Frames, d.Seed, d.Exposure = frame, frames, 5, exposure })
	file, _, _ := d.build()
	return file
}

func TestNoSetBitIsDroppedForAGuess(t *testing.T) {
	t.Parallel()
	s, frame := newShell(t), frameOf("rggb12le", 320, 240, 0)
	clip := slices.Concat(lit(frame, 90, 0.1), lit(frame, 4, 1))
	s.writeList(slices.Collect(slices.Chunk(clip, 640*240))...)
	for _, c := range []struct {
		route, said string
		file        []byte
	}{
		{pulled, "", clip}, {piped, "", clip}, {listed, "width=320 height=240", nil}, {piped, "", npyFile("<u2", "94, 240, 320", clip)},
	} {
		s.write("in", c.file)
		if p := s.parse(c.route, c.said+" ! bayerunpack").gives(frame, clip); c.route == piped {
			p.complains("WARNING", "first 90 frames", "Set format=rggb12le")
		}
	}
	// The bits over a depth that was told are not the picture's.
	s.write("in", clip)
	frame.Format.Depth = 10
	s.parse(piped, told(frame)).gives(frame, clip)
}

func TestSamplesOverADNGsWhiteLevelDoNotWrap(t *testing.T) {
	t.Parallel()
	s, frame := newShell(t), frameOf("rggb10le", 8, 2, 0)
	samples := bytes.Repeat(binary.LittleEndian.AppendUint16(nil, 1030), 16)
	s.write("in", dngFile(frame, plainTags, samples))
	frame.Format.Depth = 12
	s.parse(pulled, "! bayerunpack").gives(frame, samples).complains()
	if p := s.parse(pulled, "! bayerconvert ! video/x-raw,format=RGB"); len(p.data) == 0 || slices.Min(p.data) < 250 {
		t.Errorf("they are not white: %v", p.data)
	}
}

func TestAPipeThatIsSlowerThanItsStampsIsWarnedOf(t *testing.T) {
	t.Parallel()
	// A busy machine only makes this slower.
	const slow = "for n in $(seq 24); do cat in; sleep 0.1; done | gst-launch-1.0 -fv fdsrc"
	frame := frameOf("rggb", 64, 48, 0)
	for rate, says := range map[string][]string{"": {"WARNING", "stamped at 25/1", "Set framerate="}, "framerate=25/1": nil} {
		t.Run(rate, func(t *testing.T) {
			t.Parallel()
			s := newShell(t)
			s.write("in", lit(frame, 1, 1))
			if p := s.parse(slow, told(frame)+" "+rate).complains(says...); strings.Count(p.output, "WARNING") > 1 {
				t.Errorf("it warned more than once:\n%s", p.output)
			}
		})
	}
	// It is not the pipe that is slow here.
	s := newShell(t)
	s.write("in", lit(frame, 20, 1))
	s.parse(piped, told(frame)+" ! identity sleep-time=100000").complains()
}
