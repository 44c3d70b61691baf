package convert

import (
	"fmt"
	"math"

	"bayerunpack/internal/demosaic"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/meter"
	"bayerunpack/unpack"
)

const (
	manualBalance = iota
	greyWorldBalance
)

// sRGBCurve is the gamma that stands for it.
const sRGBCurve = 0

// levelSettings are the properties for levels and colours. Black may be
// automatic, and Gamma sRGBCurve.
type levelSettings struct {
	unpack.Levels
	whiteBalance int
	matrix       gstbridge.Matrix
	// What the user has set wins over a file's header.
	hasWhite, hasGains, hasBalance bool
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
	header  headerLevels
	black   meter.Black
	balance meter.Balance
	// Sliders and controllers pass through wrong values, so the last good ones
	// are kept. hasWarned lasts until the values are good again.
	good      look
	hasWarned bool
}

func (l *leveller) forget() {
	l.black = meter.Black{}
	l.flush()
}

// flush gives the frame after a seek its own white balance.
func (l *leveller) flush() { l.balance.Forget() }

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

// lookOf returns the levels and colours for the frame in hand.
func (c *intake) lookOf(src []byte) (next look, err error) {
	l := &c.leveller
	s, source := l.header.under(c.active.levels), meter.Source{Frame: c.frame, Crop: c.active.shape.crop, Comp1Offset: c.comp1Offset()}
	next = look{Levels: s.Levels, Matrix: s.matrix.Rows}
	if next.Gamma != sRGBCurve {
		next.Gamma = max(next.Gamma, unpack.MinGamma)
	}
	if next.Black == automatic {
		if next.Black, err = l.black.Level(source, src); err != nil {
			return next, err
		}
		// Samples that end far below full scale have a lower black too.
		next.Black = min(next.Black, (next.White+1)*meter.MaxBlack>>16)
	}
	if err := c.keepSound(&next, s.matrix); err != nil {
		return next, err
	}
	// Gains that the user gives are meant to be used.
	if s.whiteBalance == manualBalance || s.hasGains && !s.hasBalance {
		l.balance.Forget()
		return next, nil
	}
	next.RedGain, next.BlueGain, err = l.balance.Gains(source, src, next.Black, next.White)
	return next, err
}

// keepSound puts the last good values in place of wrong ones. With none to go
// back to, wrong ones are an error.
func (c *intake) keepSound(next *look, matrix gstbridge.Matrix) error {
	l := &c.leveller
	fault := matrixFault(matrix)
	if fault != nil {
		next.Matrix = l.good.Matrix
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
