package colour

import (
	"math"
	"slices"
)

// A matrix about doubles the colour of noise, and turns noisy shadows green. So
// the general one fades between these deviations, in 8-bit levels.
const quietLevels, noisyLevels = 4, 8

// fade follows how much of the general matrix to leave out, from 0 to 1.
type fade struct {
	isSet           bool
	current, target float64
	levels          []float64
}

func (f *fade) observe(s *sample, black float64, settings Settings) {
	f.levels = slices.Grow(f.levels[:0], grid*grid)
	scale := settings.Gain / (float64(settings.White) - black)
	for i := range s.zones {
		if z := &s.zones[i]; !z.isClipped(settings.White) {
			// A square root is near enough to a display's curve.
			light, noise := max(z.mean[green]-black, 0)*scale, z.noise*scale
			f.levels = append(f.levels, 255*(math.Sqrt(light+noise)-math.Sqrt(light)))
		}
	}
	if len(f.levels) == 0 {
		return
	}
	// Detail passes for noise, but not in the smoothest quarter.
	slices.Sort(f.levels)
	if f.target = ramp(f.levels[len(f.levels)/4], quietLevels, noisyLevels); !f.isSet {
		f.isSet, f.current = true, f.target
	}
}

// next returns the share for one more frame. It is rounded, so that it comes to rest.
func (f *fade) next() float64 {
	f.current += step * (f.target - f.current)
	return math.Round(f.current*256) / 256
}
