package colour

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"testing"

	"bayerunpack/unpack"
)

const width, height = 512, 64

var source = Source{Frame: unpack.Frame{
	Format: unpack.Format{Order: unpack.RGGB, Depth: 16, Packing: unpack.LittleEndian}, Width: width, Height: height,
}}

// scene gives the light at a pixel, on the 16-bit scale, with equal colours for grey.
type scene func(x, y int) rgb

// camera needs these gains under the scene's light.
type camera struct{ black, redGain, blueGain, noise float64 }

var usualCamera = camera{3200, 2.1, 1.5, 100}

func (c camera) shoot(s scene, seed int) []byte {
	random, data := rand.New(rand.NewPCG(1, uint64(seed))), make([]byte, 0, 2*width*height)
	for i := range width * height {
		x, y := i%width, i/width
		colour := x%2 + y%2
		value := c.black + s(x, y)[colour]/rgb{c.redGain, 1, c.blueGain}[colour] + c.noise*random.NormFloat64()
		data = binary.LittleEndian.AppendUint16(data, uint16(min(max(math.Round(value), 0), 65535)))
	}
	return data
}

// clip is a few frames that differ by their noise.
func (c camera) clip(s scene) (frames [][]byte) {
	for seed := range 5 {
		frames = append(frames, c.shoot(s, seed))
	}
	return frames
}

func flat(r, g, b float64) scene { return func(int, int) rgb { return rgb{r, g, b} } }

// room has a grey wall, a larger green one and a red door, each in light and
// shade, and nothing darker than 1500.
func room(x, y int) rgb {
	surface := rgb{1, 1, 1}
	if x > width*8/10 {
		surface = rgb{1, 0.4, 0.3}
	} else if x > width*4/10 {
		surface = rgb{0.6, 1, 0.4}
	}
	light := [...]float64{30000, 5000, 12000}[(x/16+y/4)%3]
	return rgb{surface[0] * light, surface[1] * light, surface[2] * light}
}

// bars are a sensor's test pattern, at a level.
func bars(level float64) [][]byte {
	return [][]byte{camera{0, 1, 1, 0}.shoot(func(x, _ int) (light rgb) {
		for c, pattern := range [...]string{"11001100", "11110000", "10101010"} {
			light[c] = level * float64(pattern[x*8/width]-'0')
		}
		return light
	}, 0)}
}

func automatic() Settings {
	s := Settings{Levels: unpack.DefaultLevels(), Balance: NearGrey}
	s.Black, s.Gamma = Automatic, 0
	return s
}

// play returns the result for each of so many frames, which go round a clip.
func play(t *testing.T, m *Meter, s Settings, clip [][]byte, count int) (results []Result) {
	t.Helper()
	for i := range count {
		result, err := m.Look(source, clip[i%len(clip)], s)
		if err != nil {
			t.Fatal(err)
		}
		results = append(results, result)
	}
	return results
}

func first(t *testing.T, s Settings, frame []byte) Result {
	t.Helper()
	return play(t, new(Meter), s, [][]byte{frame}, 1)[0]
}

func hasGains(r Result, red, blue, tolerance float64) bool {
	return math.Abs(r.RedGain/red-1) <= tolerance && math.Abs(r.BlueGain/blue-1) <= tolerance
}

func mustParse(t testing.TB, text string) *Tuning {
	t.Helper()
	tuning, err := parseTuning([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return tuning
}
