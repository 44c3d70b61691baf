package colour

import (
	"slices"

	"bayerunpack/internal/demosaic"
)

// Window says where a frame's edges lie on the whole sensor, which runs from 0
// to 1 each way. A flip makes Left more than Right, or Top more than Bottom. The
// zero value is the whole sensor.
type Window struct{ Left, Top, Right, Bottom float64 }

// At returns where a place in the frame, from 0 to 1 each way, lies on the sensor.
func (w Window) At(x, y float64) (sensorX, sensorY float64) {
	if w == (Window{}) {
		return x, y
	}
	return w.Left + x*(w.Right-w.Left), w.Top + y*(w.Bottom-w.Top)
}

// Cropped returns the window of what a source's crop leaves.
func (w Window) Cropped(source Source) (cropped Window) {
	crop, width, height := source.Crop, float64(source.Frame.Width), float64(source.Frame.Height)
	cropped.Left, cropped.Top = w.At(float64(crop.Left)/width, float64(crop.Top)/height)
	cropped.Right, cropped.Bottom = w.At(1-float64(crop.Right)/width, 1-float64(crop.Bottom)/height)
	return cropped
}

// lens has gains at the centres of a grid over the whole sensor, row by row.
type lens struct {
	columns, rows int
	luminance     []float64
	// red and blue are further gains, by rising temperature. Either may be empty.
	red, blue []table
}

type table struct {
	kelvin float64
	gains  []float64
}

// shading is a lens's gains under one light.
type shading struct {
	demosaic.Shading
	lens   *lens
	kelvin float64
}

// at returns nil for no lens.
func (s *shading) at(l *lens, kelvin float64, window Window) *demosaic.Shading {
	if l == nil {
		return nil
	}
	if l != s.lens || kelvin != s.kelvin {
		s.lens, s.kelvin, s.Columns, s.Rows = l, kelvin, l.columns, l.rows
		for c, tables := range [...][]table{red: l.red, green: nil, blue: l.blue} {
			s.Gains[c] = l.fill(s.Gains[c], tables, kelvin)
		}
	}
	s.Left, s.Top, s.Right, s.Bottom = window.Left, window.Top, window.Right, window.Bottom
	return &s.Shading
}

// fill scales a colour's table so that its least gain is 1. What that takes out
// is part of the white balance.
func (l *lens) fill(gains []float32, tables []table, kelvin float64) []float32 {
	gains = slices.Grow(gains[:0], len(l.luminance))[:len(l.luminance)]
	from, to, share := bracket(tables, kelvin, func(t *table) float64 { return t.kelvin })
	for i := range gains {
		if gains[i] = 1; tables != nil {
			gains[i] = float32(tables[from].gains[i]*(1-share) + tables[to].gains[i]*share)
		}
	}
	least := slices.Min(gains)
	for i, luminance := range l.luminance {
		gains[i] = min(gains[i]/least*float32(luminance), demosaic.MaxShadingGain)
	}
	return gains
}

// GainsAt returns the red, green and blue gains at a place on the sensor.
func GainsAt(s *demosaic.Shading, x, y float64) (gains [3]float64) {
	between := func(place float64, cells int) (first, second int, share float64) {
		at := min(max(place*float64(cells)-0.5, 0), float64(cells-1))
		return int(at), min(int(at)+1, cells-1), at - float64(int(at))
	}
	left, right, across := between(x, s.Columns)
	top, bottom, down := between(y, s.Rows)
	for c, cells := range s.Gains {
		inRow := func(row int) float64 {
			return float64(cells[row*s.Columns+left])*(1-across) + float64(cells[row*s.Columns+right])*across
		}
		gains[c] = inRow(top)*(1-down) + inRow(bottom)*down
	}
	return gains
}

// correct applies shading, if there is any, to the spots of a window.
func correct(spots []spot, s *demosaic.Shading, window Window) {
	for i := 0; s != nil && i < len(spots); i++ {
		x, y := window.At(spots[i].x, spots[i].y)
		for c, gain := range GainsAt(s, x, y) {
			spots[i].light[c] *= gain
		}
	}
}
