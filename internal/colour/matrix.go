package colour

// Matrix takes white-balanced camera RGB to linear sRGB, a row for each output.
type Matrix = [3][3]float64

// Identity is the matrix that changes nothing.
var Identity = Matrix{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}

// Small sensors are much alike. Each of these has the least mean CIEDE2000 over
// a ColorChecker, as simulated from Raspberry Pi's calibrations at 3500 to 6500 K.
var (
	generalMatrix = Matrix{{1.74, -0.49, -0.25}, {-0.37, 1.83, -0.46}, {-0.02, -0.67, 1.69}}
	// After the sRGB curve, a matrix costs next to nothing.
	generalMatrixAfterCurve = Matrix{{1.55, -0.31, -0.24}, {-0.47, 1.96, -0.49}, {-0.07, -0.73, 1.8}}
)

type matrixPoint struct {
	kelvin float64
	matrix Matrix
}

func matrixAt(points []matrixPoint, kelvin float64) Matrix {
	from, to, share := bracket(points, kelvin, func(p *matrixPoint) float64 { return p.kelvin })
	return blend(points[from].matrix, points[to].matrix, share)
}

func blend(from, to Matrix, share float64) (matrix Matrix) {
	for i := range 9 {
		matrix[i/3][i%3] = from[i/3][i%3]*(1-share) + to[i/3][i%3]*share
	}
	return matrix
}

// chooseMatrix needs the result's temperature and curve. The general matrix is a
// guess, so whoever chooses a balance of their own does not get it.
func (r *Result) chooseMatrix(s Settings, faded float64) {
	const nearlyLinear = 1.5
	if s.HoldsLight {
		faded = 0
	}
	switch {
	case s.Matrix != Matrix{}:
		r.Matrix = s.Matrix
	case s.Tuning.matrices != nil:
		r.Matrix = matrixAt(s.Tuning.matrices, r.Kelvin)
	case s.Balance != NearGrey:
	case r.Curve != nil || r.Gamma != 0 && r.Gamma < nearlyLinear:
		r.Matrix = blend(generalMatrix, Identity, faded)
	default:
		r.Matrix, r.MatrixAfterCurve = blend(generalMatrixAfterCurve, Identity, faded), true
	}
}
