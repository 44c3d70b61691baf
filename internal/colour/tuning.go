package colour

import (
	"cmp"
	"math"
	"slices"

	"bayerunpack/internal/demosaic"
)

// Tuning is a camera's calibration, from one of libcamera's files. Any part may
// be missing. It does not change once it is read.
type Tuning struct {
	Path     string
	Black    int
	HasBlack bool

	whites   *whites
	matrices []matrixPoint
	lens     *lens
	curve    *demosaic.Curve
}

var untuned = &Tuning{whites: anySensor}

// usualKelvin is for a light that cannot be judged. To the eye, it is midway
// between a lamp and the sky.
const usualKelvin = 4000

// HasShading reports whether there is a tuning, and it has lens shading.
func (t *Tuning) HasShading() bool { return t != nil && t.lens != nil }

func (t *Tuning) dependsOnLight() bool {
	return t.whites.kind == calibrated || t.matrices != nil || t.lens != nil
}

func (t *Tuning) kelvinOf(white chroma) float64 {
	// A white far from the curve, as a dark frame's, says nothing of the light.
	kelvin, distance := t.whites.nearest(white)
	if t.whites.kind == calibrated {
		kelvin += ramp(distance, 0.3, 0.6) * (usualKelvin - kelvin)
	}
	return kelvin
}

// parts are the algorithms that are read: Raspberry Pi's, then the software ISP's.
var parts = map[string]func(*Tuning, value){
	"rpi.black_level": (*Tuning).readPiBlack,
	"rpi.awb":         (*Tuning).readWhites,
	"rpi.nn.awb":      (*Tuning).readWhites,
	"rpi.ccm":         (*Tuning).readMatrices,
	"rpi.alsc":        (*Tuning).readLens,
	"rpi.contrast":    (*Tuning).readCurve,
	"BlackLevel":      (*Tuning).readBlack,
	"Ccm":             (*Tuning).readMatrices,
}

func parseTuning(text []byte) (*Tuning, error) {
	root, err := parseDocument(text)
	if err != nil {
		return nil, err
	}
	t := &Tuning{whites: anySensor}
	seen := map[string]bool{}
	for _, entry := range root.need("algorithms").list() {
		for _, name := range entry.keys() {
			read, part := parts[name], entry.get(name).named(name)
			if read == nil || !part.get("enabled").flag(true) {
				continue
			}
			if seen[name] {
				part.fail("is there twice. Remove one")
			}
			seen[name] = true
			read(t, part)
		}
	}
	return t, root.doc.err
}

func (t *Tuning) readBlack(part value) {
	if level := part.get("blackLevel"); level.exists() {
		t.Black, t.HasBlack = int(level.number(0, math.MaxUint16-1)), true
	}
}

// readPiBlack takes the mean of levels that differ by colour.
func (t *Tuning) readPiBlack(part value) {
	level := func(key string, fallback float64) float64 {
		return part.get(key).numberOr(fallback, math.MaxUint16-1)
	}
	all := level("black_level", maxBlack)
	sum := level("black_level_r", all) + 2*level("black_level_g", all) + level("black_level_b", all)
	t.Black, t.HasBlack = int(math.Round(sum/4)), true
}

// The limits are far beyond any calibration's.
const (
	leastKelvin, mostKelvin = 100, 100000
	mostTemperatures        = 256
	leastFactor, mostFactor = 1.0 / 64, 64
)

func (t *Tuning) readWhites(part value) {
	if !part.get("bayes").flag(true) {
		t.whites = anyWhite
		return
	}
	curve := part.get("ct_curve")
	if !curve.exists() {
		return
	}
	w := &whites{kind: calibrated}
	for _, triple := range curve.groups(3, "kelvin, R/G and B/G") {
		light := rgb{triple[1].number(leastFactor, mostFactor), 1, triple[2].number(leastFactor, mostFactor)}
		w.curve = append(w.curve, whitePoint{triple[0].number(leastKelvin, mostKelvin), chromaOf(light)})
	}
	// The file's distances are in ratios, which are about a half.
	w.margin = 2 * max(part.get("transverse_pos").numberOr(0.01, 1), part.get("transverse_neg").numberOr(0.01, 1))
	t.whites = w
	sortByKelvin(curve, w.curve, func(p whitePoint) float64 { return p.kelvin })
}

func sortByKelvin[T any](from value, entries []T, kelvinOf func(T) float64) {
	if len(entries) == 0 || len(entries) > mostTemperatures {
		from.fail("has %d temperatures, and needs 1 to %d", len(entries), mostTemperatures)
	}
	slices.SortFunc(entries, func(a, b T) int { return cmp.Compare(kelvinOf(a), kelvinOf(b)) })
	for i := 1; i < len(entries); i++ {
		if kelvinOf(entries[i]) == kelvinOf(entries[i-1]) {
			from.fail("has %g K twice. Remove one", kelvinOf(entries[i]))
		}
	}
}

func (t *Tuning) readMatrices(part value) {
	list := part.need("ccms")
	t.matrices = nil
	for _, entry := range list.list() {
		point, ccm := matrixPoint{kelvin: entry.need("ct").number(leastKelvin, mostKelvin)}, entry.need("ccm")
		for i, coefficient := range ccm.numbers(9, -demosaic.MaxCoefficient, demosaic.MaxCoefficient) {
			point.matrix[i/3][i%3] = coefficient
		}
		if m := point.matrix; math.Abs(rgb(m[0]).cross(m[1]).dot(m[2])) < 1e-6 {
			ccm.fail("has no inverse. Its rows should each add up to about 1")
		}
		t.matrices = append(t.matrices, point)
	}
	sortByKelvin(list, t.matrices, func(p matrixPoint) float64 { return p.kelvin })
}

func (t *Tuning) readLens(part value) {
	l := &lens{columns: 16, rows: 12}
	switch target := part.doc.root.get("target"); target.text("bcm2835") {
	case "bcm2835":
	case "pisp":
		l.columns, l.rows = 32, 32
	default:
		target.fail("is neither bcm2835 nor pisp, so the size of the shading tables is unknown")
	}
	cells := l.columns * l.rows
	switch corner, lut := part.get("corner_strength"), part.get("luminance_lut"); {
	case corner.exists():
		l.luminance = l.cosineFourth(corner.number(1, mostFactor), part.get("asymmetry").numberOr(1, mostFactor))
	case lut.exists():
		l.luminance = lut.numbers(cells, leastFactor, mostFactor)
	default:
		l.luminance = slices.Repeat([]float64{1}, cells)
	}
	strength := part.get("luminance_strength").numberOr(1, mostFactor)
	for i, gain := range l.luminance {
		l.luminance[i] = max(1+(gain-1)*strength, leastFactor)
	}
	l.red, l.blue = readTables(part.get("calibrations_Cr"), cells), readTables(part.get("calibrations_Cb"), cells)
	t.lens = l
}

// cosineFourth is the falloff of a simple lens, as libcamera models it.
func (l *lens) cosineFourth(cornerStrength, asymmetry float64) (gains []float64) {
	atCorner := float64(l.columns*l.rows) / 4 * (1 + square(asymmetry))
	for i := range l.columns * l.rows {
		x, y := float64(i%l.columns)-float64(l.columns-1)/2, float64(i/l.columns)-float64(l.rows-1)/2
		gains = append(gains, square(1+(math.Sqrt(cornerStrength)-1)*(square(x*asymmetry)+square(y))/atCorner))
	}
	return gains
}

func readTables(list value, cells int) (tables []table) {
	entries := list.list()
	// Aliases let a small file hold any number of tables.
	for _, entry := range entries[:min(len(entries), mostTemperatures+1)] {
		tables = append(tables, table{
			entry.need("ct").number(leastKelvin, mostKelvin), entry.need("table").numbers(cells, leastFactor, mostFactor),
		})
	}
	if tables != nil {
		sortByKelvin(list, tables, func(t table) float64 { return t.kelvin })
	}
	return tables
}

func (t *Tuning) readCurve(part value) {
	list := part.get("gamma_curve")
	if !list.exists() {
		return
	}
	// Some files end one past the largest sample.
	level := func(v value) float64 { return min(v.number(0, math.MaxUint16+1)/math.MaxUint16, 1) }
	var points [][2]float64
	for i, pair := range list.groups(2, "in and out") {
		if points = append(points, [2]float64{level(pair[0]), level(pair[1])}); i > 0 && points[i][0] <= points[i-1][0] {
			pair[0].fail("is not above the input before it. The inputs must rise")
		}
	}
	if len(points) < 2 {
		list.fail("needs at least two pairs")
	}
	t.curve = &demosaic.Curve{Points: points}
}
