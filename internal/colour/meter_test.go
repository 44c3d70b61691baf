package colour

import (
	"math"
	"testing"
)

func TestNoEstimateSticks(t *testing.T) {
	for name, before := range map[string][][]byte{
		"bars": bars(65535), "dim bars": bars(49000), "a lens cap": camera{1024, 1, 1, 50}.clip(flat(0, 0, 0)),
		"another camera": camera{0, 1.2, 2.5, 50}.clip(shadowed),
	} {
		for _, s := range []scene{room, flat(30000, 6000, 5000)} {
			m, clip := new(Meter), usualCamera.clip(s)
			play(t, m, automatic(), before, 30)
			got, want := play(t, m, automatic(), clip, 60)[59], play(t, new(Meter), automatic(), clip, 60)[59]
			if math.Abs(float64(got.Black-want.Black)) > 16 || !hasGains(got, want.RedGain, want.BlueGain, 0.005) {
				t.Errorf("after %s: %+v, and alone %+v", name, got.Levels, want.Levels)
			}
		}
	}
}

func TestAChangeOfExposureMovesNothing(t *testing.T) {
	m := new(Meter)
	start := play(t, m, automatic(), usualCamera.clip(room), 20)[0]
	for _, factor := range []float64{0.3, 1.5, 0.6} {
		frame := usualCamera.shoot(func(x, y int) rgb { c := room(x, y); return rgb{c[0] * factor, c[1] * factor, c[2] * factor} }, 1)
		for _, r := range play(t, m, automatic(), [][]byte{frame}, 30) {
			if r.Black != start.Black || !hasGains(r, start.RedGain, start.BlueGain, 0.01) {
				t.Fatalf("at %g times the exposure: %+v, and at first %+v", factor, r.Levels, start.Levels)
			}
		}
	}
}

func TestWhichMatrixAndCurveWin(t *testing.T) {
	own, frame := Matrix{{0, 1, 0}, {1, 0, 0}, {0, 0, 1}}, usualCamera.shoot(room, 1)
	tuning := mustParse(t, wholeTuning)
	for name, c := range map[string]struct {
		change            func(*Settings)
		matrix            Matrix
		isAfter, hasCurve bool
	}{
		"nothing":   {func(*Settings) {}, generalMatrixAfterCurve, true, false},
		"linear":    {func(s *Settings) { s.Gamma = 1 }, generalMatrix, false, false},
		"manual":    {func(s *Settings) { s.Balance = Manual }, Matrix{}, false, false},
		"own":       {func(s *Settings) { s.Matrix, s.Tuning = own, tuning }, own, false, true},
		"own gamma": {func(s *Settings) { s.Matrix, s.Tuning, s.KeepsGamma = own, tuning, true }, own, false, false},
		"the file's, for the gains given": {
			func(s *Settings) { s.Tuning, s.Balance, s.RedGain, s.BlueGain = tuning, Manual, 1.25, 2.5 },
			Matrix{{2, -1, 0}, {0, 1, 0}, {0, -1, 2}}, false, true,
		},
	} {
		s := automatic()
		c.change(&s)
		if got := first(t, s, frame); got.Matrix != c.matrix || got.MatrixAfterCurve != c.isAfter || (got.Curve != nil) != c.hasCurve {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestARecordingHoldsItsFirstLight(t *testing.T) {
	s, m := automatic(), new(Meter)
	s.Tuning, s.HoldsLight = mustParse(t, wholeTuning), true
	start := play(t, m, s, camera{4096, 1.25, 2.5, 100}.clip(flat(9000, 9000, 9000)), 1)[0]
	end := play(t, m, s, camera{4096, 2, 1.6, 100}.clip(flat(9000, 9000, 9000)), 80)[79]
	if math.Abs(start.Daylight[0]-2)+math.Abs(start.Daylight[1]-1.6) > 0.05 {
		t.Errorf("daylight has gains of %v", start.Daylight)
	}
	if end.Matrix != start.Matrix || end.Daylight != start.Daylight || math.Abs(end.Kelvin-3000) > 100 || !hasGains(end, 2, 1.6, 0.02) {
		t.Errorf("it starts with %+v, and ends with %+v", start, end)
	}
}

func TestMeasuringAllocatesNothing(t *testing.T) {
	clips := [][]byte{usualCamera.shoot(room, 1), bars(65535)[0]}
	for _, balance := range []Balance{GreyWorld, NearGrey} {
		for _, tuning := range []*Tuning{nil, mustParse(t, wholeTuning)} {
			s, m := automatic(), new(Meter)
			s.Balance, s.Tuning = balance, tuning
			if count := testing.AllocsPerRun(2, func() {
				for i := range 8 * interval {
					_, _ = m.Look(source, clips[i/(4*interval)], s)
				}
			}); count > 0 {
				t.Errorf("%g allocations", count)
			}
		}
	}
}

func BenchmarkLook(b *testing.B) {
	large := Source{Frame: source.Frame}
	large.Frame.Width, large.Frame.Height = 8*width, 48*height
	small, frame := usualCamera.shoot(room, 1), []byte(nil)
	for y := range large.Frame.Height {
		for x := 0; x < large.Frame.Width; x += 2 {
			frame = append(frame, small[(y/96*2+y%2)*2*width+x/16*4:][:4]...)
		}
	}
	for name, tuning := range map[string]*Tuning{"untuned": nil, "tuned": mustParse(b, wholeTuning)} {
		b.Run(name, func(b *testing.B) {
			s, m := automatic(), new(Meter)
			s.Tuning = tuning
			for range b.N {
				_, _ = m.Look(large, frame, s)
			}
		})
	}
}
