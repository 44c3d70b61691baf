package pipelines

import (
	"encoding/binary"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

func colourDataFolder(t *testing.T, variable string) string {
	t.Helper()
	if os.Getenv(variable) == "" {
		t.Skipf("%s is not set", variable)
	}
	return os.Getenv(variable)
}

// developed returns the picture at the end of a pipeline.
func (s shell) developed(pipeline string) image.Image {
	s.Helper()
	s.expect("gst-launch-1.0 -q "+pipeline+" ! video/x-raw,format=RGB ! pngenc compression-level=0 ! filesink location=out.png", "")
	return s.picture("out.png")
}

// With -v, this prints the manual's figures.
func TestRealChartsWithNothingSet(t *testing.T) {
	t.Parallel()
	folder, s, mean := colourDataFolder(t, "BAYER_CAPTURES"), newShell(t), 0.0
	for _, chart := range []struct {
		file, frame string
		corners     [4]complex128
		isEvenlyLit bool
	}{
		{"grbg_2592x1536_outdoor2.raw", "format=grbg width=2592 height=1536", [4]complex128{910 + 672i, 1288 + 618i, 1331 + 820i, 936 + 882i}, false},
		{"grbg_2592x1536_outdoor4.raw", "format=grbg width=2592 height=1536", [4]complex128{717 + 1054i, 911 + 1062i, 905 + 1183i, 706 + 1168i}, true},
		{"bggr12le_1920x1080_colorchecker.raw", "format=bggr12le width=1920 height=1080", [4]complex128{573 + 445i, 1294 + 450i, 1277 + 866i, 584 + 853i}, true},
	} {
		picture := s.developed(fmt.Sprintf("filesrc location='%s/%s' ! rawbayerparse %s ! bayerconvert", folder, chart.file, chart.frame))
		got := chartError(picture, chart.corners, undoSRGB)
		t.Logf("%s: %.2f", chart.file, got)
		if mean += got / 3; chart.isEvenlyLit && got >= 6 {
			t.Errorf("%s has an error of %.2f", chart.file, got)
		}
	}
	if mean >= 8 {
		t.Errorf("the mean error is %.2f", mean)
	}
}

// tunedCamera is simulated from a tuning file, which is read here apart from the plugin's code.
type tunedCamera struct {
	Black     float64   `yaml:"black_level"`
	Whites    []float64 `yaml:"ct_curve"`
	Matrices  []byLight `yaml:"ccms"`
	Luminance []float64 `yaml:"luminance_lut"`
	Strength  float64   `yaml:"luminance_strength"`
	Red       []byLight `yaml:"calibrations_Cr"`
	Blue      []byLight `yaml:"calibrations_Cb"`
	Curve     []float64 `yaml:"gamma_curve"`
}

type byLight struct {
	Ct         float64
	Ccm, Table []float64
}

func readTunedCamera(t *testing.T, path string) (c tunedCamera) {
	t.Helper()
	var file struct{ Algorithms []map[string]yaml.Node }
	err := yaml.Unmarshal([]byte(read(t, path)), &file)
	for _, algorithm := range file.Algorithms {
		for name, part := range algorithm {
			if err == nil && slices.Contains(strings.Fields("rpi.black_level rpi.awb rpi.ccm rpi.alsc rpi.contrast"), name) {
				err = part.Decode(&c)
			}
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// along interpolates one column of a flat table by another, and holds it past the ends.
func along(table []float64, columns, from, to int, at float64) float64 {
	for i := columns; i < len(table); i += columns {
		if before, after := table[i-columns:], table[i:]; at <= after[from] {
			return before[to] + (after[to]-before[to])*max(at-before[from], 0)/(after[from]-before[from])
		}
	}
	return table[len(table)-columns+to]
}

func underLight(entries []byLight, kelvin float64, fallback []float64) []float64 {
	values := slices.Clone(fallback)
	for i := 0; entries != nil && i < len(values); i++ {
		var table []float64
		for _, entry := range entries {
			if entry.Table == nil {
				entry.Table = entry.Ccm
			}
			table = append(table, entry.Ct, entry.Table[i])
		}
		values[i] = along(table, 2, 0, 1, kelvin)
	}
	return values
}

func (c tunedCamera) undoCurve(level float64) float64 {
	return along(c.Curve, 2, 1, 0, level*257) / 65535
}

const simulatedWidth, simulatedHeight = 320, 240

// shoot returns an rggb16le frame, or mono16le, of a scene in linear sRGB.
func (c tunedCamera) shoot(kelvin float64, isMono bool, scene func(x, y int) [3]float64) (frame []byte) {
	matrix, white := underLight(c.Matrices, kelvin, []float64{1, 0, 0, 0, 1, 0, 0, 0, 1}), [3]float64{1, 1, 1}
	if c.Whites != nil {
		white = [3]float64{along(c.Whites, 3, 0, 1, kelvin), 1, along(c.Whites, 3, 0, 2, kelvin)}
	}
	ones := slices.Repeat([]float64{1}, len(c.Luminance))
	tables := [3][]float64{underLight(c.Red, kelvin, ones), ones, underLight(c.Blue, kelvin, ones)}
	least := [3]float64{slices.Min(tables[0]), 1, slices.Min(tables[2])}
	columns := map[int]int{192: 16, 1024: 32}[len(ones)]
	rows := len(ones) / columns
	var linear, balanced [3]float64
	for i := range simulatedWidth * simulatedHeight {
		x, y := i%simulatedWidth, i/simulatedWidth
		colour := x%2 + y%2
		if isMono {
			colour = 1
		}
		// Gauss-Seidel steps undo the matrix.
		before := linear
		linear = scene(x, y)
		for step := 0; linear != before && step < 3*20; step++ {
			row := matrix[step%3*3:]
			balanced[step%3] += (linear[step%3] - row[0]*balanced[0] - row[1]*balanced[1] - row[2]*balanced[2]) / row[step%3]
		}
		cellX := min(max((float64(x)+0.5)*float64(columns)/simulatedWidth-0.5, 0), float64(columns)-1.001)
		cellY := min(max((float64(y)+0.5)*float64(rows)/simulatedHeight-0.5, 0), float64(rows)-1.001)
		gain := 0.0
		for corner := range 4 {
			column, row := int(cellX)+corner%2, int(cellY)+corner/2
			cell, weight := row*columns+column, (1-math.Abs(cellX-float64(column)))*(1-math.Abs(cellY-float64(row)))
			gain += weight * (1 + (c.Luminance[cell]-1)*c.Strength) * tables[colour][cell] / least[colour]
		}
		frame = binary.LittleEndian.AppendUint16(frame, uint16(c.Black+(65535-c.Black)*max(balanced[colour], 0)*white[colour]/gain))
	}
	return frame
}

var simulatedCorners = [4]complex128{35 + 45i, 285 + 45i, 285 + 195i, 35 + 195i}

// simulatedChart nearly fills the frame, on black card.
func simulatedChart(x, y int) [3]float64 {
	if x, y = x-10, y-20; min(x, y) < 0 || x >= 300 || y >= 200 {
		return [3]float64{0.01, 0.01, 0.01}
	}
	return eachColour(colourChecker[y/50*6+x/50], func(level float64) float64 { return 0.6 * undoSRGB(level) })
}

func greyField(int, int) [3]float64 { return [3]float64{0.25, 0.25, 0.25} }

func (s shell) simulatedSource(frame []byte, isMono bool) string {
	s.write("frame.raw", frame)
	return fmt.Sprintf("filesrc location=frame.raw ! rawbayerparse format=%s16le width=%d height=%d ! ",
		map[bool]string{false: "rggb", true: "mono"}[isMono], simulatedWidth, simulatedHeight)
}

// unevenness is the most that a colour in a corner differs from the middle's, as a share.
func unevenness(picture image.Image, undoCurve func(float64) float64) (most float64) {
	size := picture.Bounds().Max
	middle := eachColour(meanAround(picture, size.X/2, size.Y/2, 2), undoCurve)
	for corner := range 4 {
		for c, light := range eachColour(meanAround(picture, 4+corner%2*(size.X-9), 4+corner/2*(size.Y-9), 2), undoCurve) {
			most = max(most, math.Abs(light/middle[c]-1))
		}
	}
	return most
}

func TestCamerasSimulatedFromTuningFiles(t *testing.T) {
	t.Parallel()
	paths, _ := filepath.Glob(colourDataFolder(t, "BAYER_TUNING") + "/*.json")
	if len(paths) == 0 {
		t.Fatal("BAYER_TUNING has no .json files")
	}
	s := newShell(t)
	for _, path := range paths {
		camera, isMono := readTunedCamera(t, path), strings.Contains(path, "mono")
		for _, kelvin := range []float64{3200, 5500} {
			develop := func(scene func(x, y int) [3]float64, more string) image.Image {
				return s.developed(s.simulatedSource(camera.shoot(kelvin, isMono, scene), isMono) + "bayerconvert tuning='" + path + "' " + more)
			}
			uneven, chart := unevenness(develop(greyField, "crop-left=40 crop-top=2"), camera.undoCurve), 0.0
			if !isMono {
				chart = chartError(develop(simulatedChart, ""), simulatedCorners, camera.undoCurve)
			}
			if camera.Whites != nil {
				wall := func(int, int) [3]float64 { return eachColour(colourChecker[14], undoSRGB) }
				if got := eachColour(meanAround(develop(wall, ""), 100, 100, 2), camera.undoCurve); got[0] < 3*max(got[1], got[2]) {
					t.Errorf("%s: a red wall is %.2f", path, got)
				}
			}
			t.Logf("%s at %g K: chart %.2f, corners %.1f%%", filepath.Base(path), kelvin, chart, 100*uneven)
			if chart > 2.5 || uneven > 0.1 {
				t.Fail()
			}
		}
	}
}
