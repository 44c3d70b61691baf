package exposure

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// underMains lights a sensor with a lamp that goes dark once in each period. Its
// rows are read one after another, and its frames keep no step with the lamp.
func underMains(t *testing.T, s *sensor, period, toldPeriod float64) {
	const rowTime, frameTime = mostExposure / height, mostExposure + 37.3
	now := 0.0
	s.lamp = func(row int, exposure int64) float64 {
		if row == 0 {
			now += frameTime
		}
		end, turn := now+float64(row*rowTime), 2*math.Pi/period
		// The mean of 1 - cos over the exposure.
		return 1 - (math.Sin(turn*end)-math.Sin(turn*(end-float64(exposure))))/(turn*float64(exposure))
	}
	if err := s.controller.Start(testFrame, Limits{Range{1, mostExposure, 1}, s.Range, toldPeriod}, s.pending[0]); err != nil {
		t.Fatal(err)
	}
}

// bands returns how far the brightest row of the last frame is above the darkest, over their mean.
func (s *sensor) bands() float64 {
	darkest, brightest := math.Inf(1), 0.0
	for y := range height {
		row := 0.0
		for x := range width {
			row += float64(binary.LittleEndian.Uint16(s.data[2*(y*width+x):]))/4095 - s.black
		}
		darkest, brightest = min(darkest, row), max(brightest, row)
	}
	return (brightest - darkest) / (brightest + darkest) * 2
}

// At 30 frames a second, these are the light's periods on mains of 50 and 60 Hz.
var mainsPeriods = []float64{300.4, 250.3}

func TestMakesNoBandsUnderMainsLight(t *testing.T) {
	for i, control := range gainControls {
		for _, period := range mainsPeriods {
			if testing.Short() && i > 0 {
				continue
			}
			t.Run(fmt.Sprint(control.name, period), func(t *testing.T) {
				s := newSensor(t, control, "wall", 1.0/16, 1, 1+i%3)
				underMains(t, s, period, period)
				// The exposures that a steady light would need: on both sides of whole periods, and beyond the frame.
				for _, needed := range []float64{450, 320, 590, 610, 510, 740, 890, 910, 3000, 380, 1000} {
					s.light = mostExposure / needed
					s.settle(t, fmt.Sprint("for an exposure of ", needed))
					last := s.pending[0]
					if bands := s.bands(); bands > 0.02 {
						t.Errorf("for an exposure of %v, %v makes bands of %.3f", needed, last, bands)
					}
					if float64(last.Exposure) < min(needed, mostExposure)/1.4-period {
						t.Errorf("for an exposure of %v, %v has gain where a period more would fit", needed, last)
					}
				}
			})
		}
	}
}

// A stream that starts between two whole periods has had no large step to learn its gain from.
func TestSettlesFromAnyStartUnderMainsLight(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for i, control := range slices.Repeat(gainControls, 12) {
		if testing.Short() && i%12 != 0 {
			continue
		}
		period := []float64{300.4, 250.3, 60.2}[i%3]
		needed := period * 1.1 * math.Pow(mostExposure/period, random.Float64())
		s := newSensor(t, control, "ramp", 1.0/16, mostExposure/needed, 1+random.IntN(3))
		underMains(t, s, period, period)
		s.settle(t, fmt.Sprintf("%s, with a period of %v and for an exposure of %.0f", control.name, period, needed))
	}
}

func TestMakesBandsUnlessTold(t *testing.T) {
	s := newSensor(t, gainControls[0], "wall", 1.0/16, mostExposure/450.0, 2)
	underMains(t, s, mainsPeriods[0], 0)
	s.settle(t, "untold")
	if bands := s.bands(); bands < 0.3 {
		t.Errorf("a period and a half makes bands of only %.3f", bands)
	}
	// The picture is as bright as it should be, and must change all the same.
	underMains(t, s, mainsPeriods[0], mainsPeriods[0])
	s.settle(t, "told")
	if bands := s.bands(); bands > 0.02 {
		t.Errorf("%v makes bands of %.3f", s.pending[0], bands)
	}
}

func TestRestsOnTheBestWholePeriods(t *testing.T) {
	coarse := gainControl{"6 dB steps", Range{0, 4, 1}, decibels(6)}
	none := gainControl{"none", Range{}, decibels(0)}
	for _, c := range []struct {
		control        gainControl
		period, needed float64
		want           Setting
	}{
		{none, 300, 560, Setting{600, 0}},
		{none, 300, 640, Setting{600, 0}},
		{none, 300, 5000, Setting{900, 0}},
		{coarse, 300, 850, Setting{900, 0}},
		{gainControls[0], 300, 1e6, Setting{900, 248}},
		// Neither an exposure under one period nor a frame that short can avoid bands.
		{gainControls[0], 300, 10, Setting{10, 16}},
		{gainControls[0], 1200, 1e6, Setting{mostExposure, 248}},
	} {
		s := newSensor(t, c.control, "wall", 1.0/16, mostExposure/c.needed, 2)
		underMains(t, s, c.period, c.period)
		s.lamp = nil
		s.restsAt(t, c.want)
	}
}
