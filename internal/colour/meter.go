// Package colour goes from a sparse sample of a stream's frames, and a tuning
// file if there is one, to the numbers for the kernels: black level, white
// balance, matrix, lens shading and tone curve. It is plain Go.
package colour

import (
	"bayerunpack/internal/demosaic"
	"bayerunpack/unpack"
)

// Automatic is the black level that is to be found.
const Automatic = -1

// Balance says where the red and blue gains come from.
type Balance int

// The ways to a white balance.
const (
	Manual    Balance = iota // the gains that are given
	GreyWorld                // those that make the scene's average grey
	NearGrey                 // those that make grey what looks like grey under a real light
)

// Settings are what is known without looking at a frame.
type Settings struct {
	// Black may be Automatic, and a Gamma of 0 is the sRGB curve.
	unpack.Levels
	// UsualBlack is the sensor's, or 0. An Automatic level takes it, unless the
	// frames are clearly darker.
	UsualBlack int
	// KeepsGamma makes Gamma win over the tuning's curve.
	KeepsGamma bool
	Balance    Balance
	// Matrix wins over all others. All zeros means that none is given.
	Matrix Matrix
	Tuning *Tuning // nil for none
	Window Window
	// HoldsLight keeps the matrix and the shading at the first frame's light.
	HoldsLight bool
}

// Result is how to show one frame. What it points to is the Meter's, and holds
// until the next frame.
type Result struct {
	demosaic.Look
	// Kelvin is the temperature that the tuning's tables were read at, or 0.
	Kelvin float64
	// Daylight is the red and blue gains that the camera needs at 6500 K, as far as
	// the first frame tells.
	Daylight [2]float64
}

const (
	// One frame in so many is sampled, and sooner where a sample looks like a cut.
	interval, shortInterval = 8, 2
	// step is how far each frame moves a value towards its target.
	step = 1.0 / 8
)

// Meter follows one stream. The zero value is ready.
type Meter struct {
	sample sample
	cuts   cutFinder
	wait   int // frames until the next sample
	black  black
	white  white
	grey   greyWorld
	noise  noise
	light  thermometer
	// shading is for the frames, and trial for the search for white.
	shading, trial shading
	first          firstLight
	// last is what the estimates were made under.
	last premises
}

// premises are the settings whose change makes a new sample due.
type premises struct {
	source                   Source
	black, usualBlack, white int
	balance                  Balance
	tuning                   *Tuning
}

// ForgetWhite gives the next frame its own white balance, as after a seek.
func (m *Meter) ForgetWhite() {
	m.white, m.grey.isSet, m.noise.isSet = white{}, false, false
	m.hurry()
}

// hurry has the next frame sampled, and believed even if it looks like a cut.
func (m *Meter) hurry() { m.wait, m.cuts.isDoubt = 0, true }

// Look returns how to show the frame in src. It allocates only when the source
// or the tuning changes. Levels that cross come back as they are, with the last
// white balance.
func (m *Meter) Look(source Source, src []byte, s Settings) (Result, error) {
	if s.Tuning == nil {
		s.Tuning = untuned
	}
	isMono := source.Frame.Format.Order == unpack.Mono
	if isMono {
		s.Balance = Manual
	}
	m.notePremises(source, s)
	result := Result{Look: demosaic.Look{Levels: s.Levels}}

	// Plain grey world has a sample of its own, which knows nothing of shading.
	balancesZones := s.Balance == NearGrey || s.Balance == GreyWorld && s.Tuning.lens != nil
	isFresh, err := m.takeSample(source, src, s.Black == Automatic || balancesZones)
	if err != nil {
		return result, err
	}
	if s.Black == Automatic {
		if isFresh {
			m.black.observe(&m.sample, s.UsualBlack, s.White)
		}
		result.Black = m.black.next(s.White)
	}

	switch {
	case balancesZones:
		if isFresh && result.Black < s.White {
			m.observeWhite(source, s, m.settledBlack(s))
			m.noise.observe(&m.sample, m.settledBlack(s), s)
		}
		result.RedGain, result.BlueGain = m.white.next()
	case s.Balance == GreyWorld:
		if result.RedGain, result.BlueGain, err = m.grey.next(source, src, result.Black, s.White); err != nil {
			return result, err
		}
	}

	if !m.first.isSet {
		m.first = firstLightOf(chromaOfGains(result.RedGain, result.BlueGain), s, balancesZones && !m.white.isSet)
	}
	m.finish(&result, s, isMono)
	return result, nil
}

// finish adds what follows from the balance: shading, curve and matrix.
func (m *Meter) finish(result *Result, s Settings, isMono bool) {
	light := chromaOfGains(result.RedGain, result.BlueGain)
	if result.Daylight = m.first.daylight; s.HoldsLight {
		light = m.first.white
	}
	if !isMono && s.Tuning.dependsOnLight() {
		result.Kelvin = m.light.follow(s.Tuning.kelvinOf(light))
	}
	result.Shading = m.shading.at(s.Tuning.lens, result.Kelvin, s.Window)
	if !s.KeepsGamma {
		result.Curve = s.Tuning.curve
	}
	remedy := m.noise.next()
	if result.chooseMatrix(s, remedy.fade); result.MatrixAfterCurve && s.Gamma == 0 && !s.KeepsGamma {
		result.Curve = m.noise.curveWith(remedy.toe)
	}
}

// firstLight is what a recording's calibration rests on.
type firstLight struct {
	isSet    bool
	white    chroma
	daylight [2]float64
}

// firstLightOf moves a measured white along the sensor's curve, so that a raw
// developer's scale of temperatures fits. Gains that are given stand as they are.
func firstLightOf(white chroma, s Settings, isDark bool) firstLight {
	possible := s.Tuning.whites
	if isDark {
		white = possible.daylight()
	}
	first := firstLight{true, white, [2]float64{s.RedGain, s.BlueGain}}
	if s.Balance != Manual {
		now, noon := possible.at(s.Tuning.kelvinOf(white)), possible.at(6500)
		first.daylight[0], first.daylight[1] = chroma{white.r + noon.r - now.r, white.b + noon.b - now.b}.gains()
	}
	return first
}

func (m *Meter) notePremises(source Source, s Settings) {
	now := premises{source, s.Black, s.UsualBlack, s.White, s.Balance, s.Tuning}
	if now.balance != m.last.balance || now.tuning != m.last.tuning {
		m.ForgetWhite()
	}
	if now != m.last {
		m.last, m.wait, m.white.knowsScene = now, 0, false
	}
}

// takeSample reports whether there is a new sample to learn from.
func (m *Meter) takeSample(source Source, src []byte, isNeeded bool) (isFresh bool, err error) {
	if m.wait--; m.wait > 0 || !isNeeded {
		return false, nil
	}
	if err := m.sample.read(source, src); err != nil || m.sample.rows == 0 {
		return false, err
	}
	m.wait = interval
	switch m.cuts.judge(&m.sample, m.black.target) {
	case maybeCut:
		m.wait = shortInterval
		return false, nil
	case cut:
		m.black.forgetScene()
		m.white.forgetScene()
	}
	return true, nil
}

// settledBlack is the level that the frames will get, which may still be on its way.
func (m *Meter) settledBlack(s Settings) float64 {
	if s.Black == Automatic {
		return min(m.black.target, float64(s.White/2))
	}
	return float64(s.Black)
}

func (m *Meter) observeWhite(source Source, s Settings, black float64) {
	// Shading depends on the light, which is judged after shading. Twice round
	// settles that, from the same start whatever came before.
	kelvin, rounds := float64(usualKelvin), 1
	if s.HoldsLight && m.light.kelvin > 0 {
		kelvin = m.light.kelvin
	} else if s.Tuning.lens != nil {
		rounds = 2
	}
	var found finding
	for range rounds {
		spots := m.sample.spots(black, s.White)
		correct(spots, m.trial.at(s.Tuning.lens, kelvin, s.Window), s.Window.Cropped(source))
		if s.Balance == GreyWorld {
			found = averageOf(spots, m.sample.count())
		} else {
			found = nearGreyOf(spots, m.sample.count(), s.Tuning.whites)
		}
		kelvin = s.Tuning.kelvinOf(m.white.weigh(found, s.Tuning.whites))
	}
	m.white.observe(found, s.Tuning.whites)
	// Cameras start in the dark, and the first picture should not wait for its balance.
	if !m.white.isSet {
		m.hurry()
	}
}

// ramp goes from 0 to 1 as value goes from one bound to the other.
func ramp(value, from, to float64) float64 { return min(max((value-from)/(to-from), 0), 1) }
