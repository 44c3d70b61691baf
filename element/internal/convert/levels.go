package convert

import (
	"cmp"
	"fmt"
	"math"

	"bayerunpack/internal/colour"
	"bayerunpack/internal/demosaic"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/unpack"
)

const (
	manualBalance    = int(colour.Manual)
	greyWorldBalance = int(colour.GreyWorld)
	autoBalance      = int(colour.NearGrey)
)

// sRGBCurve is the gamma that stands for it.
const sRGBCurve = 0

// levelSettings are the properties for levels and colours. Black may be
// automatic, and Gamma sRGBCurve.
type levelSettings struct {
	unpack.Levels
	whiteBalance int
	matrix       gstbridge.Matrix
	tuning       string
	// What the user has set wins over a file's header, and over a tuning file.
	hasWhite, hasGains, hasBalance, hasGamma bool
	// holdsLight is for a recording, which has one calibration.
	holdsLight bool
}

// look is the levels and colours of one frame.
type look = demosaic.Look

// headerLevels is what a file's header gives.
type headerLevels struct {
	black, white, redGain, blueGain float64
	hasBlack, hasWhite, hasGains    bool
	matrix                          gstbridge.Matrix
}

// leveller fills in what the properties leave open.
type leveller struct {
	header   headerLevels
	tuner    tuner
	meter    colour.Meter
	daylight [2]float64
	// Sliders and controllers pass through wrong values, so the last good ones
	// are kept. hasWarned lasts until the values are good again.
	good      look
	hasWarned bool
}

func (l *leveller) forget() { l.meter = colour.Meter{} }

// flush gives the frame after a seek its own white balance.
func (l *leveller) flush() { l.meter.ForgetWhite() }

func (c *intake) NewLevels(s gstbridge.Structure) {
	within := func(field string, most float64) (float64, bool) {
		value, ok := s.Float(field)
		return value, ok && value >= 0 && value <= most
	}
	h := headerLevels{matrix: s.Matrix("color-matrix")}
	var hasRed, hasBlue bool
	h.black, h.hasBlack = within("black-level", math.MaxUint16)
	h.white, h.hasWhite = within("white-level", math.MaxUint16)
	h.redGain, hasRed = within("red-gain", unpack.MaxGain)
	h.blueGain, hasBlue = within("blue-gain", unpack.MaxGain)
	h.hasGains = hasRed && hasBlue
	c.leveller.header = h
}

// under returns the settings, with the header's values for those left unset.
func (h headerLevels) under(s levelSettings) levelSettings {
	if h.hasBlack && s.Black == automatic {
		s.Black = int(h.black)
	}
	if h.hasWhite && !s.hasWhite {
		s.White = int(h.white)
	}
	if h.hasGains && !s.hasGains && (!s.hasBalance || s.whiteBalance == manualBalance) {
		s.RedGain, s.BlueGain, s.hasGains = h.redGain, h.blueGain, true
	}
	if h.matrix.IsGiven && s.matrix == (gstbridge.Matrix{}) {
		s.matrix = h.matrix
	}
	return s
}

// meterSettings returns all that is known without a frame.
func (c *intake) meterSettings() colour.Settings {
	s := c.leveller.header.under(c.active.levels)
	asked := colour.Settings{Levels: s.Levels, KeepsGamma: s.hasGamma, Balance: colour.Balance(s.whiteBalance), HoldsLight: s.holdsLight}
	if s.Gamma != sRGBCurve {
		asked.Gamma = max(s.Gamma, unpack.MinGamma)
	}
	// Gains that the user gives are meant to be used.
	if s.hasGains && !s.hasBalance {
		asked.Balance = colour.Manual
	}
	if s.matrix.IsGiven {
		asked.Matrix = cmp.Or(s.matrix.Rows, colour.Identity)
	}
	c.leveller.tuner.apply(&asked, c.upstream.sensor)
	return asked
}

// lookOf returns the levels and colours for the frame in hand.
func (c *intake) lookOf(src []byte) (look, error) {
	if err := c.takeTuning(); err != nil {
		return look{}, err
	}
	l, asked := &c.leveller, c.meterSettings()
	result, err := l.meter.Look(c.source(), src, asked)
	if err == nil {
		err = c.keepSound(&result.Look, l.header.under(c.active.levels).matrix)
	}
	l.daylight = result.Daylight
	c.Lock()
	defer c.Unlock()
	c.stats.kelvin, c.stats.tuning = int(result.Kelvin), asked.Tuning
	return result.Look, err
}

func (c *intake) source() colour.Source {
	return colour.Source{Frame: c.frame, Crop: c.active.shape.crop, Comp1Offset: c.comp1Offset()}
}

// keepSound puts the last good values in place of wrong ones. With none to go
// back to, wrong ones are an error.
func (c *intake) keepSound(next *look, matrix gstbridge.Matrix) error {
	l := &c.leveller
	fault := matrixFault(matrix)
	if fault != nil {
		next.Matrix, next.MatrixAfterCurve = l.good.Matrix, l.good.MatrixAfterCurve
	}
	if next.White <= next.Black {
		fault = fmt.Errorf("the white level %d is not above the black level %d. Correct black-level or white-level", next.White, next.Black)
		next.Black, next.White = l.good.Black, l.good.White
	}
	switch {
	case fault != nil && l.good.White == 0:
		return gstbridge.BadSettings.Wrap(fault)
	case fault != nil && !l.hasWarned:
		c.Warn(gstbridge.BadSettings.Wrap(fmt.Errorf("%w. Until then, the last good values hold", fault)))
	}
	l.good, l.hasWarned = *next, fault != nil
	return nil
}

func matrixFault(matrix gstbridge.Matrix) error {
	if matrix.Malformed != "" {
		return fmt.Errorf("%s is not three rows of three numbers. Correct color-matrix, as in <<1.6,-0.4,-0.2>,<-0.3,1.5,-0.2>,<0,-0.6,1.6>>",
			matrix.Malformed)
	}
	for _, row := range matrix.Rows {
		for _, coefficient := range row {
			if math.Abs(coefficient) > demosaic.MaxCoefficient {
				return fmt.Errorf("a coefficient of %g is beyond %d. Correct color-matrix, whose rows each add up to about 1",
					coefficient, demosaic.MaxCoefficient)
			}
		}
	}
	return nil
}
