package colour

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"bayerunpack/internal/demosaic"
)

func TestWhiteIsTheGreyWallsAndNotTheAverage(t *testing.T) {
	// Daylight and tungsten on several sensors, and data that is already balanced.
	for _, gains := range [][2]float64{{1.9, 1.6}, {1.4, 1.2}, {3.5, 1.45}, {2.3, 2.5}, {1.2, 2.6}, {1, 1}} {
		frame := camera{4096, gains[0], gains[1], 100}.shoot(func(x, y int) rgb { return room(x*x/width, y) }, 1)
		if got := first(t, automatic(), frame); !hasGains(got, gains[0], gains[1], 0.04) {
			t.Errorf("gains %v were found as %g and %g", gains, got.RedGain, got.BlueGain)
		}
	}
}

func TestGreyWorldIsTheAverageAndBringsNoMatrix(t *testing.T) {
	s := automatic()
	s.Black, s.Balance = 0, GreyWorld
	got := first(t, s, camera{0, 1, 1, 0}.shoot(flat(30000, 6000, 3000), 1))
	if !hasGains(got, 0.2, 2, 1e-9) || got.Matrix != (Matrix{}) {
		t.Errorf("got %+v", got)
	}
}

func TestAWallOfOneColourKeepsIt(t *testing.T) {
	for name, wall := range map[string]rgb{"red": {20000, 9000, 7000}, "deep red": {30000, 4000, 3000}, "green": {9000, 16000, 7000}, "blue": {6000, 11000, 24000}} {
		for _, r := range play(t, new(Meter), automatic(), usualCamera.clip(flat(wall[0], wall[1], wall[2])), 200) {
			if !hasGains(r, usualCamera.redGain, usualCamera.blueGain, 0.2) {
				t.Fatalf("%s has gains of %g and %g", name, r.RedGain, r.BlueGain)
			}
		}
	}
}

func TestWhiteHoldsWhileAWallComesToFillTheFrame(t *testing.T) {
	c, m := camera{4096, 1.5, 2, 100}, new(Meter)
	for edge := 0; edge <= width; edge += width / 8 {
		frame := c.shoot(func(x, _ int) rgb {
			if x < edge {
				return rgb{30000, 7000, 6000}
			}
			return rgb{15000, 15000, 15000}
		}, edge)
		for _, r := range play(t, m, automatic(), [][]byte{frame}, 40) {
			if !hasGains(r, 1.5, 2, 0.01) {
				t.Fatalf("with the wall up to %d, the gains are %g and %g", edge, r.RedGain, r.BlueGain)
			}
		}
	}
}

func TestADarkFramesNoiseGetsNoGainsAndTheFirstPictureItsOwn(t *testing.T) {
	m := new(Meter)
	for _, r := range play(t, m, automatic(), camera{4096, 2, 2, 400}.clip(flat(0, 0, 0)), 20) {
		if !hasGains(r, 1, 1, 0) || math.Abs(float64(r.Black-4096)) > 128 {
			t.Fatalf("the dark has %+v", r.Levels)
		}
	}
	// The second comes after a seek.
	for _, c := range []camera{{4096, 2, 1.5, 100}, {4096, 1.3, 2.5, 100}} {
		if r := play(t, m, automatic(), c.clip(flat(9000, 9000, 9000)), 20)[0]; !hasGains(r, c.redGain, c.blueGain, 0.02) {
			t.Errorf("the first picture of %v has %+v", c, r.Levels)
		}
		m.ForgetWhite()
	}
}

func TestWhiteIsSteadyInNoiseAndFollowsANewLightSmoothly(t *testing.T) {
	m := new(Meter)
	day := play(t, m, automatic(), camera{3200, 2.1, 1.5, 400}.clip(room), 100)
	for i, r := range day {
		if !hasGains(r, day[0].RedGain, day[0].BlueGain, 0.01) {
			t.Fatalf("frame %d has %+v, and the first %+v", i, r.Levels, day[0].Levels)
		}
	}
	lampClip := camera{3200, 1.4, 2.3, 400}.clip(room)
	lamp := slices.Concat(day[99:], play(t, m, automatic(), lampClip, 60))
	for i := 1; i < len(lamp); i++ {
		if !hasGains(lamp[i], lamp[i-1].RedGain, lamp[i-1].BlueGain, 0.07) {
			t.Fatalf("frame %d jumps from %+v to %+v", i, lamp[i-1].Levels, lamp[i].Levels)
		}
	}
	if alone := first(t, automatic(), lampClip[0]); !hasGains(lamp[60], alone.RedGain, alone.BlueGain, 0.01) {
		t.Errorf("the lamp ends with %+v, and alone has %+v", lamp[60].Levels, alone.Levels)
	}
}

func TestTheGeneralMatrixFadesInNoise(t *testing.T) {
	for noise, want := range map[float64]Matrix{100: generalMatrixAfterCurve, 3000: Identity} {
		if got := first(t, automatic(), camera{4096, 2, 1.5, noise}.shoot(room, 1)).Matrix; got != want {
			t.Errorf("noise of %g has %v", noise, got)
		}
	}
}

func TestTheNoiseOfBlackAreasGainsNoColour(t *testing.T) {
	const blackColumns = width / 4
	frame := camera{4096, 2, 1.6, 120}.shoot(func(x, y int) rgb {
		if x < blackColumns {
			return rgb{}
		}
		return room(x-blackColumns, y)
	}, 1)
	colourfulness := func(s Settings) (sum int) {
		picture := make([]byte, 3*width*height)
		converter, err := demosaic.NewConverter(demosaic.Config{In: source.Frame, Out: demosaic.RGB})
		if err == nil {
			err = cmp.Or(converter.SetLook(first(t, s, frame).Look), converter.Convert([3]demosaic.Plane{{Data: picture, Stride: 3 * width}}, frame))
		}
		if err != nil {
			t.Fatal(err)
		}
		for i := range height * (blackColumns - 4) {
			pixel := picture[3*(i%height*width+i/height):][:3]
			sum += int(slices.Max(pixel) - slices.Min(pixel))
		}
		return sum
	}
	plain := automatic()
	plain.Balance, plain.RedGain, plain.BlueGain = Manual, 2, 1.6
	if with, without := colourfulness(automatic()), colourfulness(plain); with > without {
		t.Errorf("%d with the matrix, and %d without", with, without)
	}
}
