package probe

import (
	"errors"
	"slices"
	"testing"

	"bayerunpack/internal/probe/scene"
)

// Each looks as if it should be cut or named otherwise.
func TestWhatWasRightlySaidIsReadAsSaid(t *testing.T) {
	skipIfShort(t)
	for name, d := range map[string]scene.Dump{
		"black bars in words": {Frame: frameOf(t, "rggb10le", 1456, 1088, 0, 0), Frames: 2, Bars: 182, Black: 1.0 / 16},
		"bars of zeros":       {Frame: frameOf(t, "rggb10p", 1280, 720, 0, 0), Frames: 2, Bars: 160, Noise: -1},
		"bars in one frame":   {Frame: frameOf(t, "mono", 640, 480, 0, 0), Bars: 80, Black: 1.0 / 16},
		"stacked views":       {Frame: frameOf(t, "rggb10le", 800, 1200, 0, 0), Views: 2},
		"frames of views":     {Frame: frameOf(t, "mono12p", 320, 720, 0, 0), Views: 3, Frames: 3},
		"phase pixels":        {Frame: frameOf(t, "mono10le", 640, 480, 0, 0), PhasePixels: 8},
		"sparser ones":        {Frame: frameOf(t, "mono10p", 640, 480, 0, 0), PhasePixels: 16, Frames: 2},
		"in a mosaic":         {Frame: frameOf(t, "bggr10p", 640, 480, 0, 0), PhasePixels: 8},
	} {
		data, truth := d.Bytes(), truthOf(d)
		if a, err := examineBytes(data, knownOf(d.Frame)); err != nil || a.Reading != truth || a.Contradiction != nil || a.Mosaic != "" {
			t.Errorf("%s: %s, %v, %q, %v", name, a.Properties(), a.Contradiction, a.Mosaic, err)
		}
		if a, err := examineBytes(data, Known{}); d.Views == 0 && !isRight(a.Reading, truth) {
			t.Errorf("%s, told nothing: %s, %v", name, a.Properties(), err)
		}
		if s, ok := Suspect(d.Frame, data); ok || Check(d.Frame, data).Verdict != Fits {
			t.Errorf("%s, as a live frame: %+v, %+v", name, s, Check(d.Frame, data))
		}
	}
}

func TestDimFramesDoNotSettleTheDepth(t *testing.T) {
	skipIfShort(t)
	bright := scene.Dump{Frame: frameOf(t, "rggb12le", 320, 240, 640, 0), Frames: 3, Pan: 1}
	dim := bright
	dim.Exposure = 0.1
	start := slices.Repeat(dim.Bytes(), 30)
	if a, err := examineBytes(slices.Concat(start, bright.Bytes()), Known{}); err != nil || a.Reading != truthOf(bright) {
		t.Errorf("a file: %s, %v", a.Properties(), err)
	}
	if a, err := ExamineStart(start, UnknownLength, Known{}); err != nil || a.Certain || !a.IsDepthGuess {
		t.Errorf("a stream: %s, certain %v, a guess %v, %v", a.Properties(), a.Certain, a.IsDepthGuess, err)
	}
	if a, err := ExamineStart(start, UnknownLength, knownOf(bright.Frame)); err != nil || a.Reading != truthOf(bright) || a.IsDepthGuess || a.Contradiction != nil {
		t.Errorf("a stream that was named: %s, %v, %v", a.Properties(), a.Contradiction, err)
	}
}

func TestDarkStarts(t *testing.T) {
	skipIfShort(t)
	for i, name := range []string{"rggb10p", "grbg12le", "mono", "rggb12p"} {
		for _, dark := range []int{1, 4, 12} {
			d := scene.Dump{Frame: frameOf(t, name, 480, 320, 0, 0), Frames: dark + 1 + i, DarkFrames: dark, Black: 1.0 / 16, Noise: 0.01, Pan: 1, Seed: uint64(dark + i)}
			d.Frame.Stride = int(roundUp(int64(rowBytes(d.Frame)), int64(1+i%2*255)))
			data, truth := d.Bytes(), truthOf(d)
			if a, err := examineBytes(data, Known{}); err != nil || !isRight(a.Reading, truth) {
				t.Errorf("%d dark frames of %s: %s, %v", dark, name, a.Properties(), err)
			}
			start := data[:dark*truth.FrameSize+i%2*truth.FrameSize*7/8]
			if a, err := ExamineStart(start, UnknownLength, Known{}); !errors.Is(err, ErrNeedMore) {
				t.Errorf("not a frame past the %d dark ones of %s: %s, %v", dark, name, a.Properties(), err)
			}
			if ShowsDetail(data[:truth.FrameSize]) || !ShowsDetail(data[dark*truth.FrameSize:]) {
				t.Errorf("the dark frames of %s are not told from the rest", name)
			}
		}
	}
}

func TestAStreamThatIsJoinedInsideAFrame(t *testing.T) {
	skipIfShort(t)
	for name, lost := range map[string]int{"rggb10p": 54321, "grbg12le": 100 * 960, "mono": 150001, "bggr12p": 4096} {
		d := scene.Dump{Frame: frameOf(t, name, 480, 320, 0, 0), Frames: 8, Pan: 2, Seed: uint64(lost)}
		data, want := d.Bytes()[lost:], truthOf(d)
		want.FileOffset = int64(want.FrameSize - lost)
		for _, length := range []int64{int64(len(data)), UnknownLength} {
			if a, err := ExamineStart(data, length, knownOf(d.Frame)); err != nil || a.Reading != want || a.Contradiction != nil {
				t.Errorf("%s, of length %d: %s, %v, %v", name, length, a.Properties(), a.Contradiction, err)
			}
		}
		// A length of whole frames allows what was said, so there the seam is only a warning.
		a, err := examineBytes(data[:7*want.FrameSize], knownOf(d.Frame))
		if truth, _ := truthIn(t, a, err); a.Reading != truthOf(d) || truth != want {
			t.Errorf("%s, in whole frames: %s, %v", name, a.Properties(), a.Contradiction)
		}
	}
}

func TestOtherMosaicsAreNamed(t *testing.T) {
	skipIfShort(t)
	for i, c := range []struct{ sites, name string }{
		{"rrggrrggggbbggbb", "quad-Bayer"}, {"ggbbggbbrrggrrgg", "quad-Bayer"}, {"rggrgbbggbbgrggr", "quad-Bayer"},
		{"bgrggigirgbggigi", "RGB-IR"}, {"grgbigiggbgrigig", "RGB-IR"}, {"igiggbgrigiggrgb", "RGB-IR"},
	} {
		d := scene.Dump{Frame: frameOf(t, []string{"rggb", "rggb10p", "rggb12le"}[i%3], 640, 480, 0, 0), Mosaic: c.sites, Black: float32(i%2) / 16, Seed: uint64(641 + i)}
		for _, known := range []Known{{}, knownOf(d.Frame)} {
			a, err := examineBytes(d.Bytes(), known)
			if err != nil || a.Mosaic != c.name || a.Certain || a.bare() != truthOf(d).bare() || a.Contradiction != nil {
				t.Errorf("%s, told %+v: %q in %s, %v, %v", c.sites, known, a.Mosaic, a.Properties(), a.Contradiction, err)
			}
		}
	}
}

// A trailer puts the second frame's rows out of step, and the first may then pass for its header.
func TestTheFirstFrameIsNoHeader(t *testing.T) {
	skipIfShort(t)
	d := scene.Dump{Frame: frameOf(t, "rggb12p", 640, 480, 0, 0), Frames: 2, Pan: 2, Seed: 644, FrameSize: 464800}
	data := slices.Repeat(d.Bytes(), 2)
	for held := 930000; held < 960000; held += 3600 {
		if a, err := ExamineStart(data[:held], UnknownLength, knownOf(d.Frame)); err != nil || a.Reading != truthOf(d) {
			t.Errorf("of %d bytes: %s, %v", held, a.Properties(), err)
		}
	}
}
