package colour

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"bayerunpack/internal/demosaic"
)

// wholeTuning has every part, and trailing commas as some of libcamera's files do.
const wholeTuning = `{"version": 2.0, "target": "bcm2835", "algorithms": [
	{"rpi.black_level": {"black_level": 4096}},
	{"rpi.awb": {"bayes": 1, "ct_curve": [3000, 0.8, 0.4, 6000, 0.5, 0.625,]}},
	{"rpi.alsc": {"corner_strength": 2.25, "luminance_strength": 0.5}},
	{"rpi.contrast": {"gamma_curve": [0, 0, 13107, 39321, 65535, 65535]}},
	{"rpi.ccm": {"ccms": [{"ct": 3000, "ccm": [2, -1, 0, 0, 1, 0, 0, -1, 2]}, {"ct": 5000, "ccm": [1, 0, 0, 0, 1, 0, 0, 0, 1]}]}},
	{"rpi.sharpen": {}},
]}`

const softwareTuning = `# A comment
%YAML 1.1
---
version: 1
algorithms:
  - BlackLevel:
      blackLevel: 1024
  - Awb:
  - Ccm:
      ccms:
        - ct: 6500
          ccm: [ 1, 0, 0,
                 0, 1, 0,
                 0, 0, 1]
        - ct: 2500
          ccm: [3, -2, 0, 0, 1, 0, 0, 0, 1]
...
`

func TestMatricesAreLinearInKelvinAndHeldPastTheEnds(t *testing.T) {
	tuning := mustParse(t, softwareTuning)
	for kelvin, want := range map[float64]float64{1000: 3, 2500: 3, 3500: 2.5, 6500: 1, 9000: 1} {
		if got := matrixAt(tuning.matrices, kelvin)[0][0]; got != want || tuning.Black != 1024 {
			t.Errorf("%g K has %g, and a black of %d", kelvin, got, tuning.Black)
		}
	}
}

func TestPartsMayBeMissingOrTurnedOff(t *testing.T) {
	for text, black := range map[string]int{
		"algorithms:":                  -1,
		"algorithms:\n  - BlackLevel:": -1,
		`{"algorithms": [{"rpi.black_level": {"enabled": false, "black_level": "x"}}, {"rpi.awb": {}}, {"rpi.contrast": {}}]}`: -1,
		`{"//": "a note", "algorithms": [{"rpi.black_level": {}}]}`:                                                            4096,
		`{"algorithms": [{"rpi.black_level": {"black_level": "1000", "black_level_r": 1400}}]}`:                                1100,
	} {
		s := automatic()
		s.Tuning = mustParse(t, text)
		got := first(t, s, usualCamera.shoot(room, 1))
		if s.Tuning.HasBlack != (black >= 0) || s.Tuning.Black != max(black, 0) || got.Matrix != generalMatrixAfterCurve {
			t.Errorf("%s: %+v gives %+v", text, s.Tuning, got)
		}
	}
}

// tableOf has 16x12 entries that rise from left to right.
func tableOf(left, right string) string {
	return "[" + strings.Repeat(strings.Repeat(left+",", 8)+strings.Repeat(right+",", 8), 12) + "]"
}

func TestShadingIsLuminanceTimesEachColoursTable(t *testing.T) {
	tuning := mustParse(t, `algorithms: [rpi.alsc: {luminance_strength: 0.5, luminance_lut: `+tableOf("1", "3")+`, calibrations_Cr: [
		{ct: 3000, table: `+tableOf("2", "2")+`}, {ct: 5000, table: `+tableOf("2", "4")+`}]}]`)
	got := new(shading).at(tuning.lens, 4000, Window{})
	if left, middle, right := GainsAt(got, 0, 0), GainsAt(got, 0.5, 0.5), GainsAt(got, 1, 1); left != [3]float64{1, 1, 1} ||
		middle != [3]float64{2, 1.5, 1.5} || right != [3]float64{3, 2, 2} {
		t.Errorf("the gains are %v, %v and %v", left, middle, right)
	}

	// White is judged after shading, wherever the frame lies on the sensor.
	for window, redGain := range map[Window]float64{{0, 0, 0.4, 1}: 2, {1, 1, 0.6, 0}: 2 / 1.5} {
		s := automatic()
		s.Black, s.Tuning, s.Window = 0, tuning, window
		tuning.whites = anyWhite // at 4000 K
		if got := first(t, s, camera{0, 2, 1.5, 0}.shoot(flat(9000, 9000, 9000), 1)); !hasGains(got, redGain, 1.5, 0.001) {
			t.Errorf("%v has %+v", window, got.Levels)
		}
	}
}

func TestCornerStrengthIsTheGainInTheCorners(t *testing.T) {
	l := mustParse(t, "algorithms: [rpi.alsc: {corner_strength: 2.25}]").lens
	// The first cell's centre is at 86.5/96 of the square of the model's radius.
	if corner, middle := l.luminance[0], l.luminance[6*16+8]; math.Abs(corner-square(1+0.5*86.5/96)) > 1e-9 || middle > 1.01 {
		t.Errorf("%g in the corner, and %g in the middle", corner, middle)
	}
}

func TestTheCurveFindsTheTemperatureAndRefusesAWall(t *testing.T) {
	s := automatic()
	s.Black, s.Tuning = 0, mustParse(t, wholeTuning)
	if got := first(t, s, camera{0, 1 / 0.65, 1 / 0.5125, 50}.shoot(flat(9000, 9000, 9000), 1)); math.Abs(got.Kelvin-4500) > 200 {
		t.Errorf("halfway along the curve is %g K", got.Kelvin)
	}
	// Another sensor would read grey like this green.
	if got := first(t, s, camera{0, 2, 1.6, 50}.shoot(flat(7000, 9000, 6500), 1)); !hasGains(got, 1/0.6, 1/0.55, 0.01) {
		t.Errorf("a green wall has %+v", got.Levels)
	}
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestABadFileIsNamedWithItsKey(t *testing.T) {
	folder := t.TempDir()
	expect := func(path, want string) {
		t.Helper()
		if _, err := (Search{}).Load(path); err == nil || !strings.Contains(err.Error(), path) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for _, c := range [][3]string{
		{`4096}`, `.nan}`, `rpi.black_level.black_level (line 2) is ".nan"`},
		{`4096}`, `70000}`, "from 0 to 65534"},
		{`{"black_level"`, `{/* 64 */ "black_level"`, "(line 2) is not a key"},
		{`4096}`, `4096, "black_level": 0}`, `"black_level" (line 2) is there twice`},
		{`"rpi.sharpen"`, `"rpi.black_level"`, "rpi.black_level (line 7) is there twice"},
		{`0.8, 0.4`, `0,8, 0.4`, "rpi.awb.ct_curve (line 3) has 7 numbers"},
		{`0.8, 0.4`, `1e999, 0.4`, "rpi.awb.ct_curve[1]"},
		{`6000`, `3000`, "has 3000 K twice"},
		{`"bayes": 1`, `"bayes": "maybe"`, "rpi.awb.bayes"},
		{`"corner_strength": 2.25`, `"luminance_lut": [1, 2]`, "rpi.alsc.luminance_lut (line 4) has 2 numbers, and needs 192"},
		{`"corner_strength": 2.25`, `"calibrations_Cb": [{"ct": 3000, "table": ` + tableOf("1", "0") + "}]", "calibrations_Cb[0].table[8]"},
		{`bcm2835`, `bcm2711`, "target (line 1) is neither"},
		{`13107`, `0`, "gamma_curve[2] (line 5) is not above"},
		{`{"ct": 5000, `, `{`, "rpi.ccm.ccms[1].ct is missing"},
		{`[2, -1, 0,`, `[2, Infinity, 0,`, "rpi.ccm.ccms[0].ccm[1]"},
		{`[2, -1, 0,`, `[0, 1, 0,`, "has no inverse"},
		{`"algorithms"`, `"algorithm"`, "algorithms is missing"},
		{"\n]}", "", "neither JSON nor YAML: line"},
		{wholeTuning, "", "has no keys"},
		{"\n]}", "]}" + strings.Repeat(" ", 1<<20), "over the limit of 1048576 bytes"},
	} {
		expect(write(t, folder+"/bad.json", strings.Replace(wholeTuning, c[0], c[1], 1)), c[2])
	}
	expect(folder+"/absent.json", "no such file")
	expect(folder, "not a plain file")
	if err := syscall.Mkfifo(folder+"/pipe", 0o600); err == nil {
		expect(folder+"/pipe", "not a plain file")
	}
	expect("nosuchsensor", "/usr/share/libcamera/ipa")
}

func TestFindsAnInstalledFile(t *testing.T) {
	root := t.TempDir()
	for _, name := range []string{"rpi/vc4/cam1.json", "rpi/vc4/cam1_mono.json", "raspberrypi/cam2.json", "simple/cam3.yaml", "rpi/pisp/ov9281_mono.json"} {
		write(t, filepath.Join(root, name), softwareTuning)
	}
	for _, c := range []struct {
		model, file string
		isMono      bool
	}{
		{"CAM1", "cam1.json", false}, {"cam1", "cam1_mono.json", true}, {"cam2", "cam2.json", true},
		{"cam3", "cam3.yaml", false}, {"ov9282", "ov9281_mono.json", true},
	} {
		if got, err := (Search{root + "/absent:" + root, c.isMono}).Load(c.model); err != nil || filepath.Base(got.Path) != c.file {
			t.Errorf("%+v: got %+v (%v)", c, got, err)
		}
	}
}

// FuzzTuning checks that whatever is accepted gives a look that the kernels take.
func FuzzTuning(f *testing.F) {
	f.Add(wholeTuning)
	f.Add(softwareTuning)
	frame := usualCamera.shoot(room, 1)
	f.Fuzz(func(t *testing.T, text string) {
		s, err := automatic(), error(nil)
		if s.Tuning, err = parseTuning([]byte(text)); err != nil {
			return
		}
		converter, err := demosaic.NewConverter(demosaic.Config{In: source.Frame, Out: demosaic.RGB})
		if err == nil {
			err = converter.SetLook(first(t, s, frame).Look)
		}
		if err != nil {
			t.Error(err)
		}
	})
}
