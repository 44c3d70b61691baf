package pipelines

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"bayerunpack/internal/probe/scene"
	"bayerunpack/unpack"
)

// mislabelled is frames of one format, in buffers whose caps say another.
type mislabelled struct {
	caps, truth  string
	stride, bits int
}

func (m mislabelled) frames(t *testing.T, count int) []byte {
	format, err := unpack.ParseFormat(m.truth)
	if err != nil {
		t.Fatal(err)
	}
	frame := unpack.Frame{Format: format, Width: 640, Height: 240, Stride: m.stride}
	return scene.Dump{Frame: frame, Frames: count, Seed: 3, Black: 1.0 / 16, Bits: m.bits}.Bytes()
}

// command ends in a filesink, which lacks its location.
func (m mislabelled) command(caps, element string) string {
	return fmt.Sprintf("gst-launch-1.0 -f filesrc location=in.raw blocksize=%d ! video/x-bayer,width=640,height=240,framerate=30/1,format=%s ! "+
		"%s ! filesink location=", 240*m.stride, caps, element)
}

var (
	mistakes = []mislabelled{
		{"rggb10le", "rggb16le", 1280, 10}, {"grbg10le", "grbg14le", 1280, 10}, {"rggb10le", "rggb16be", 1280, 10},
		{"rggb12p", "rggb12lsb", 960, 0}, {"mono12p", "mono12gige", 960, 0}, {"bggr16le", "bggr14p", 1280, 0},
		{"rggb", "rggb10p", 832, 0}, {"rggb10p,stride=800", "rggb10p", 832, 0},
		// These buffers are too short for what they are said to hold.
		{"rggb12le", "rggb12lsb", 960, 0}, {"bggr10le,stride=1024", "bggr10lsb", 1024, 0},
	}
)

// adviceIn takes an error's advice where there is one, since gst-launch-1.0 may then leave warnings unread.
func adviceIn(output string) [][]string {
	level := "WARNING"
	if strings.Contains(output, "ERROR") {
		level = "ERROR"
	}
	return regexp.MustCompile(level+`: .* Set (.*) on this element\.`).FindAllStringSubmatch(output, -1)
}

func (m mislabelled) right(s shell, element string) {
	s.run(m.command(fmt.Sprint(m.truth, ",stride=", m.stride), element) + "right")
}

func TestFollowingTheAdviceGivesTheRightPicture(t *testing.T) {
	t.Parallel()
	for _, m := range mistakes {
		t.Run(m.caps+" for "+m.truth, func(t *testing.T) {
			s := newShell(t)
			s.write("in.raw", m.frames(t, 3))
			m.right(s, "bayerunpack")
			output := s.launch(m.command(m.caps, "bayerunpack") + "told")
			advice := adviceIn(output)
			if len(advice) != 1 {
				t.Fatalf("want one message with a setting, got:\n%s", output)
			}
			if output := s.run(m.command(m.caps, "bayerunpack "+advice[0][1]) + "mended; cmp right mended"); strings.Contains(output, "WARNING") {
				t.Errorf("%s still gets:\n%s", advice[0][1], output)
			}
		})
	}
}

func TestAutoTakesTheTruth(t *testing.T) {
	t.Parallel()
	for _, m := range mistakes {
		for _, element := range []string{"bayerunpack input-format=auto", "bayerconvert"} {
			t.Run(element+" "+m.caps+" for "+m.truth, func(t *testing.T) {
				s := newShell(t)
				s.write("in.raw", m.frames(t, 2))
				m.right(s, element)
				output := s.run(m.command(m.caps, element) + "auto; cmp right auto")
				if strings.Contains(output, "WARNING") || !strings.Contains(output, "Reading them as with") {
					t.Errorf("want an info message alone, got:\n%s", output)
				}
			})
		}
	}
}

func TestAVagueNameIsSettledByThePixels(t *testing.T) {
	t.Parallel()
	s, m := newShell(t), mislabelled{"gbrg", "gbrg10lsb", 800, 0}
	s.write("in.raw", m.frames(t, 1))
	m.right(s, "bayerunpack")
	for _, name := range []string{"RAW10", "SGBRG10_1X10"} {
		s.run(m.command(m.caps, "bayerunpack input-format="+name) + "vague; cmp right vague")
	}
}

func TestACameraThatStartsBlackIsStillChecked(t *testing.T) {
	t.Parallel()
	s, m := newShell(t), mistakes[0]
	s.write("in.raw", slices.Concat(make([]byte, 11*240*m.stride), m.frames(t, 8)))
	if output := s.run(m.command(m.caps, "bayerunpack") + "told"); strings.Count(output, "WARNING") != 1 {
		t.Errorf("want one warning, got:\n%s", output)
	}
}

func TestAFirstFrameThatIsCutShortChangesNothing(t *testing.T) {
	t.Parallel()
	s, m := newShell(t), mislabelled{"rggb12le", "rggb12le", 1280, 0}
	frame := m.frames(t, 1)
	s.write("1", frame)
	// These are the sizes of whole frames in other layouts.
	for _, stride := range []int{640, 800, 960, 1120} {
		s.write("0", frame[:240*stride])
		output := s.run("gst-launch-1.0 -f multifilesrc location=%d ! video/x-bayer,width=640,height=240,framerate=30/1,format=rggb12le ! " +
			"bayerunpack input-format=auto ! filesink location=out; cmp 1 out")
		if strings.Contains(output, "said to be") {
			t.Error(output)
		}
	}
}

func TestADamagedFirstFrameDoesNotDecide(t *testing.T) {
	t.Parallel()
	s, m := newShell(t), mislabelled{"rggb10le", "rggb10le", 1280, 0}
	frame := m.frames(t, 1)
	s.write("good", frame)
	s.write("in.raw", slices.Concat(frame[1:], []byte{0}, frame, frame))
	s.run(m.command(m.caps, "bayerunpack input-format=auto") + fmt.Sprintf("out; tail -c %d out | cmp - good", len(frame)))
}

func TestBytesThatAreCalledWordsAreFoundOnTheSecondFrame(t *testing.T) {
	t.Parallel()
	s, m := newShell(t), mislabelled{"rggb12le", "rggb", 640, 0}
	s.write("in.raw", m.frames(t, 4))
	s.run(m.command(m.caps, "bayerunpack input-format=auto") + "out; tail -c +153601 in.raw | cmp - out")
}

func TestTestPatternsRaiseNoAlarm(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for _, pattern := range []string{"smpte", "snow", "black", "white", "circular", "zone-plate kx2=20 ky2=20", "gradient", "colors", "ball"} {
		for _, route := range []string{"bayerpack ! video/x-bayer,format=rggb12p", "bayerunpack ! video/x-bayer,format=rggb16le"} {
			output := s.run("gst-launch-1.0 -f videotestsrc num-buffers=2 pattern=" + pattern + " ! video/x-bayer,format=rggb ! " +
				route + " ! bayerunpack ! bayerconvert ! fakesink")
			if strings.Contains(output, "said to be") {
				t.Errorf("%s through %s:\n%s", pattern, route, output)
			}
		}
	}
}

// These can be read as told, and so are, but would give a wrong picture in silence.
func TestAMislabelledMosaicOrRangeGetsOneWarning(t *testing.T) {
	t.Parallel()
	for says, m := range map[string]mislabelled{
		"a Bayer mosaic":     {"GRAY8", "rggb", 640, 0},
		"the other diagonal": {"rggb10p", "grbg10p", 800, 0},
		"Is the scene dark":  {"grbg16le", "grbg12le", 1280, 0},
	} {
		t.Run(says, func(t *testing.T) {
			s := newShell(t)
			// Without white, the range proves nothing.
			s.write("in.raw", scene.Dump{Frame: frameOf(m.truth, 640, 240, 0), Frames: 5, Seed: 3, Exposure: 0.8}.Bytes())
			command := func(element string) string {
				return strings.Replace(m.command(m.caps, element), "x-bayer,width=640,height=240,framerate=30/1,format=GRAY8", "x-raw,width=640,height=240,framerate=30/1,format=GRAY8", 1)
			}
			m.right(s, "bayerconvert")
			for _, element := range []string{"bayerunpack", "bayerconvert"} {
				output := s.run(command(element) + "told")
				advice := regexp.MustCompile(`WARNING: .*` + says + `.* Set (\S+) on this element`).FindStringSubmatch(output)
				if advice == nil || strings.Count(output, "WARNING") != 1 || strings.Contains(output, "Reading them as") {
					t.Fatalf("want one warning from %s, got:\n%s", element, output)
				}
				if output = s.run(command("bayerconvert "+advice[1]) + "mended; cmp right mended"); strings.Contains(output, "WARNING") {
					t.Errorf("%s still gets:\n%s", advice[1], output)
				}
			}
		})
	}
}

func TestWhatIsMeantOrMerelyDarkGetsNoWarning(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for _, c := range []struct {
		element string
		dump    scene.Dump
	}{
		{"bayerunpack input-format=mono12p", scene.Dump{Frame: frameOf("rggb12p", 640, 240, 0)}},
		{"bayerunpack input-format=rggb16le", scene.Dump{Frame: frameOf("rggb16le", 640, 240, 0), Exposure: 0.04}},
		{"bayerunpack", scene.Dump{Frame: frameOf("rggb16le", 640, 240, 0), Exposure: 0.04, Bits: 12}},
		{"bayerunpack", scene.Dump{Frame: frameOf("mono10p", 640, 240, 0), PhasePixels: 8}},
	} {
		s.write("in.raw", c.dump.Bytes())
		m := mislabelled{caps: c.dump.Frame.Format.String(), stride: c.dump.Frame.Stride}
		if output := s.run(m.command(m.caps, c.element) + "out"); strings.Contains(output, "WARNING") {
			t.Errorf("%s of %s:\n%s", c.element, m.caps, output)
		}
	}
}

func TestADepthThatThePixelsChoseDropsNoLaterBit(t *testing.T) {
	t.Parallel()
	s, m := newShell(t), mislabelled{"rggb", "rggb12le", 1280, 0}
	dim := scene.Dump{Frame: frameOf(m.truth, 640, 240, 0), Frames: 6, Seed: 3, Exposure: 0.1}.Bytes()
	s.write("in.raw", slices.Concat(dim, m.frames(t, 2), dim))
	m.right(s, "bayerunpack ! video/x-bayer,format=rggb16le")
	output := s.run(m.command(m.caps, "bayerunpack input-format=auto ! video/x-bayer,format=rggb16le") + fmt.Sprintf("auto; cmp -i %d right auto", len(dim)))
	if !strings.Contains(output, "input-format=rggb10le") || !strings.Contains(output, "input-format=rggb12le") {
		t.Errorf("want a guess and its mend, got:\n%s", output)
	}
}
