package dng

import (
	"fmt"
	"math"

	"bayerunpack/unpack"
)

// Matrix is three rows of three.
type Matrix [3][3]float64

// Identity is the matrix that changes nothing.
var Identity = diagonal([3]float64{1, 1, 1})

// xyzFromSRGB is that of sRGB's primaries and its white, D65.
var xyzFromSRGB = Matrix{
	{0.4124564, 0.3575761, 0.1804375},
	{0.2126729, 0.7151522, 0.0721750},
	{0.0193339, 0.1191920, 0.9503041},
}

// d50FromSRGB is the same, adapted to D50 by Bradford's method.
var d50FromSRGB = Matrix{
	{0.4360747, 0.3850649, 0.1430804},
	{0.2225045, 0.7168786, 0.0606169},
	{0.0139322, 0.0971045, 0.7141733},
}

func diagonal(v [3]float64) Matrix { return Matrix{{v[0], 0, 0}, {0, v[1], 0}, {0, 0, v[2]}} }

func (m Matrix) times(n Matrix) (product Matrix) {
	for i := range 3 {
		for j := range 3 {
			product[i][j] = m[i][0]*n[0][j] + m[i][1]*n[1][j] + m[i][2]*n[2][j]
		}
	}
	return product
}

func (m Matrix) apply(v [3]float64) (out [3]float64) {
	for i, row := range m {
		out[i] = row[0]*v[0] + row[1]*v[1] + row[2]*v[2]
	}
	return out
}

// inverse holds infinities or NaN where there is none.
func (m Matrix) inverse() (inverse Matrix) {
	cofactor := func(i, j int) float64 {
		return m[(i+1)%3][(j+1)%3]*m[(i+2)%3][(j+2)%3] - m[(i+1)%3][(j+2)%3]*m[(i+2)%3][(j+1)%3]
	}
	determinant := m[0][0]*cofactor(0, 0) + m[0][1]*cofactor(0, 1) + m[0][2]*cofactor(0, 2)
	for i := range 3 {
		for j := range 3 {
			inverse[j][i] = cofactor(i, j) / determinant
		}
	}
	return inverse
}

// maxFactor bounds every gain and coefficient, far beyond any camera's.
const maxFactor = unpack.MaxGain

func (m Matrix) isBounded() bool {
	for _, row := range m {
		for _, value := range row {
			if !(math.Abs(value) <= maxFactor) { // NaN fails this too
				return false
			}
		}
	}
	return true
}

func areGains(values ...float64) bool {
	for _, value := range values {
		if !(value >= 1.0/maxFactor && value <= maxFactor) {
			return false
		}
	}
	return true
}

var white = [3]float64{1, 1, 1}

// calibration is colour as DNG states it.
type calibration struct {
	cameraFromXYZ Matrix     // ColorMatrix
	forward       Matrix     // ForwardMatrix: from the balanced camera to XYZ under D50
	neutral       [3]float64 // AsShotNeutral: what the camera reads of white
	exposure      float64    // BaselineExposure, in stops
}

// calibrationOf describes a camera whose gains under D65 are daylight's. Under any
// other white, the forward matrix keeps a reader from modelling the change of
// light in its own way. So it gives the colours that the gains and the matrix do.
//
// A reader always makes the neutral white. So where the matrix's rows do not
// sum to 1, its tint moves to the neutral and its gain to the exposure.
func calibrationOf(t Tags, daylight [2]float64) (calibration, error) {
	if !areGains(t.RedGain, t.BlueGain) {
		return calibration{}, fmt.Errorf("a DNG file cannot hold a red gain of %g and a blue gain of %g. Set red-gain and blue-gain within 1/%d to %[3]d",
			t.RedGain, t.BlueGain, maxFactor)
	}
	balancedFromSRGB := t.Matrix.inverse()
	balanced := balancedFromSRGB.apply(white)
	if !balancedFromSRGB.isBounded() || !areGains(balanced[:]...) {
		return calibration{}, fmt.Errorf("a DNG file cannot hold the colour matrix %v: it needs an inverse, and a colour that gives white. "+
			"Correct color-matrix, whose rows each add up to about 1", t.Matrix)
	}
	if !areGains(daylight[:]...) {
		daylight = [2]float64{t.RedGain, t.BlueGain}
	}
	unbalance := func(red, blue float64) Matrix {
		return diagonal([3]float64{1 / red / balanced[1], 1 / balanced[1], 1 / blue / balanced[1]})
	}
	return calibration{
		cameraFromXYZ: unbalance(daylight[0], daylight[1]).times(balancedFromSRGB).times(xyzFromSRGB.inverse()),
		forward:       d50FromSRGB.times(t.Matrix).times(diagonal(balanced)),
		neutral:       unbalance(t.RedGain, t.BlueGain).apply(balanced),
		exposure:      -math.Log2(balanced[1]),
	}, nil
}

// gains returns zeros for a neutral that is missing or absurd.
func (c calibration) gains() (red, blue float64) {
	red, blue = c.neutral[1]/c.neutral[0], c.neutral[1]/c.neutral[2]
	if !areGains(red, blue) {
		return 0, 0
	}
	return tidy(red), tidy(blue)
}

// matrix returns Identity for a calibration that is missing or absurd.
func (c calibration) matrix() Matrix {
	cameraFromSRGB := c.cameraFromXYZ.times(xyzFromSRGB)
	daylight := cameraFromSRGB.apply(white)
	m := cameraFromSRGB.inverse().times(diagonal(daylight))
	for i := range 9 {
		m[i/3][i%3] = tidy(m[i/3][i%3] * math.Exp2(c.exposure))
	}
	if !m.isBounded() || !(min(daylight[0], daylight[1], daylight[2]) > 0) {
		return Identity
	}
	return m
}

// tidy drops the error of a file's fractions, so that 1.8 comes back as 1.8.
func tidy(value float64) float64 {
	return math.Round(value*1e6)/1e6 + 0 // adding 0 turns -0 into 0
}
