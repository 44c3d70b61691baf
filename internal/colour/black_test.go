package colour

import (
	"math"
	"slices"
	"testing"

	"bayerunpack/unpack"
)

func TestBlackIsFoundAtOnceWithNothingBlackInViewAndStays(t *testing.T) {
	for _, black := range []float64{0, 256, 1024, 2048, 3200, 3840, 4096} {
		c := usualCamera
		c.black = black
		results := play(t, new(Meter), automatic(), c.clip(room), 100)
		for i, r := range results {
			if math.Abs(float64(r.Black)-black) > 128 || r.Black != results[0].Black {
				t.Fatalf("black %g: frame %d has %d, and the first %d", black, i, r.Black, results[0].Black)
			}
		}
	}
}

// shadowed is grey, and black for its left tenth.
func shadowed(x, _ int) rgb {
	light := 80 * float64(max(x-width/10, 0))
	return rgb{light, light, light}
}

func TestWithoutColoursBlackIsTheDarkest(t *testing.T) {
	mono := source
	mono.Frame.Format.Order = unpack.Mono
	for _, black := range []float64{0, 1024, 2500, 4096} {
		got, err := new(Meter).Look(mono, camera{black, 1, 1, 200}.shoot(shadowed, 1), automatic())
		if err != nil || math.Abs(float64(got.Black)-black) > 128 {
			t.Errorf("black %g was found as %d (%v)", black, got.Black, err)
		}
	}
}

func TestBlackFallsSmoothlyWhenAShadowAppearsAndStaysWhenItGoes(t *testing.T) {
	c, m := camera{1024, 1, 1, 100}, new(Meter)
	bright := c.clip(flat(20000, 20000, 20000))
	shadow := c.clip(func(x, _ int) rgb { light := 20000 * float64(min(x/64, 1)); return rgb{light, light, light} })
	results := slices.Concat(play(t, m, automatic(), bright, 20), play(t, m, automatic(), shadow, 100), play(t, m, automatic(), bright, 200))
	for i := 1; i < len(results); i++ {
		if fall := results[i-1].Black - results[i].Black; fall < 0 || fall > 400 {
			t.Fatalf("frame %d went from %d to %d", i, results[i-1].Black, results[i].Black)
		}
	}
	if start, end := results[0].Black, results[len(results)-1].Black; start != 4096 || end != 1024 {
		t.Errorf("the level went from %d to %d", start, end)
	}
}

func TestBlackIgnoresEmptyAndDamagedFrames(t *testing.T) {
	good, rubbish := usualCamera.shoot(room, 1), camera{500, 1, 1, 100}.shoot(flat(0, 0, 0), 1)
	half, m := len(good)/2, new(Meter)
	play(t, m, automatic(), [][]byte{make([]byte, len(good))}, 3)
	clip := slices.Repeat([][]byte{good}, 100)
	clip[0] = slices.Concat(good[:half], make([]byte, half))
	clip[3*interval], clip[6*interval+shortInterval] = rubbish, slices.Concat(good[:half], rubbish[half:])
	for i, r := range play(t, m, automatic(), clip, len(clip)) {
		if r.Black != 3200 {
			t.Fatalf("frame %d has a level of %d", i, r.Black)
		}
	}
}

func TestASensorsUsualBlackHoldsUnlessTheFramesLackIt(t *testing.T) {
	s := automatic()
	if s.UsualBlack = UsualBlack("imx290"); s.UsualBlack != 3840 || UsualBlack("imx708_wide") != 4096 || UsualBlack("imx2190") != 0 {
		t.Error("a model has the wrong level")
	}
	if got := first(t, s, camera{3840, 2, 2, 100}.shoot(flat(9000, 9000, 9000), 1)).Black; got != 3840 {
		t.Errorf("a flat frame has %d", got)
	}
	if got := first(t, s, camera{0, 2, 2, 100}.shoot(shadowed, 1)).Black; got > 128 {
		t.Errorf("frames with no pedestal have %d", got)
	}
}

func TestBlackStaysUnderALowWhiteLevel(t *testing.T) {
	s, m, frames := automatic(), new(Meter), usualCamera.clip(room)
	for _, s.White = range []int{65535, 1023, 2, 1} {
		if got := play(t, m, s, frames, 1)[0].Black; got > s.White/8 {
			t.Errorf("white %d has a black of %d", s.White, got)
		}
	}
}

func TestEverySmallSizeIsMeasuredWithinItsCrop(t *testing.T) {
	for size := range 140 * 6 {
		width, height := 1+size%140, 1+size/140
		small := Source{
			Frame: unpack.Frame{Format: unpack.Format{Depth: 8}, Width: width + 1, Height: height + 1, Offset: 3},
			Crop:  unpack.Crop{Left: 1, Top: 1},
		}
		data := make([]byte, small.Frame.MinSize())
		for i := range width * height {
			data[3+(1+i/width)*(width+1)+1+i%width] = 9
		}
		if got, err := new(Meter).Look(small, data, automatic()); got.Black != 9<<8 || err != nil {
			t.Errorf("%dx%d: %d (%v)", width, height, got.Black, err)
		}
	}
}
