package exposure

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"bayerunpack/unpack"
)

const width, height = 16, 48

var testFrame = unpack.Frame{Format: unpack.Format{Order: unpack.RGGB, Depth: 12, Packing: unpack.LittleEndian}, Width: width, Height: height}

type gainControl struct {
	name string
	Range
	gain func(n float64) float64
}

func decibels(step float64) func(float64) float64 {
	return func(n float64) float64 { return math.Pow(10, n*step/20) }
}

// These are shaped like real sensors' controls, and all reach 10-fold.
var gainControls = []gainControl{
	{"sixteenths", Range{16, 248, 1}, func(n float64) float64 { return n / 16 }},
	{"linear from 0", Range{0, 1000, 1}, func(n float64) float64 { return 1 + n/16 }},
	{"30 dB", Range{0, 100, 1}, decibels(0.3)},
	{"72 dB", Range{0, 240, 1}, decibels(0.3)},
	{"48 dB from 1", Range{1, 481, 1}, decibels(0.1)},
	{"reciprocal", Range{0, 232, 1}, func(n float64) float64 { return 256 / (256 - n) }},
	{"steep reciprocal", Range{0, 978, 1}, func(n float64) float64 { return 1024 / (1024 - n) }},
	{"coarse and fine", Range{0, 79, 1}, func(n float64) float64 { return math.Exp2(math.Floor(n/16)) * (1 + math.Mod(n, 16)/16) }},
}

// A scene gives each pixel's brightness, with a mean of about 1.
var scenes = map[string]func(x, y int) float64{
	"wall":     func(int, int) float64 { return 1 },
	"ramp":     func(x, _ int) float64 { return (float64(x%8) + 0.5) / 4 },
	"contrast": func(_, y int) float64 { return math.Exp2(float64(y)/6) / 43 },
	"lamp": func(_, y int) float64 {
		if y/4 == 4 {
			return 500
		}
		return 0.55
	},
}

// sensor is a 12-bit sensor with noise, whose settings show some frames late.
type sensor struct {
	gainControl
	scene        func(x, y int) float64
	black, light float64
	// offset is added to the lines of exposure.
	offset  float64
	pending []Setting // the first is for the next frame
	writes  int
	// lamp gives the light that a row gathers in an exposure, over a steady lamp's. It may be nil.
	lamp func(row int, exposure int64) float64

	controller Controller
	random     *rand.Rand
	data       [2 * width * height]byte
}

const mostExposure = 1000

// newSensor's light is how much of the exposure's range the scene needs, inverted.
func newSensor(t testing.TB, control gainControl, scene string, black, light float64, lateness int) *sensor {
	s := &sensor{gainControl: control, scene: scenes[scene], black: black, light: light, random: rand.New(rand.NewPCG(1, 2))}
	start := Setting{mostExposure / 2, control.Least}
	for range lateness + 1 {
		s.pending = append(s.pending, start)
	}
	if err := s.controller.Start(testFrame, Limits{Exposure: Range{1, mostExposure, 1}, Gain: control.Range}, start); err != nil {
		t.Fatal(err)
	}
	return s
}

// frame returns the new frame's mean above black, over a sixth of that range.
func (s *sensor) frame() float64 {
	setting, sum := s.pending[0], 0.0
	scale := s.light / 6 * (float64(setting.Exposure) + s.offset) / mostExposure * s.gain(float64(setting.Gain)) / s.gain(float64(s.Least))
	gathered := 1.0
	for i := range width * height {
		if i%width == 0 && s.lamp != nil {
			gathered = s.lamp(i/width, setting.Exposure)
		}
		level := s.black + (1-s.black)*scale*gathered*s.scene(i%width, i/width)
		sample := min(max(math.Round(4095*level+16*(s.random.Float64()-0.5)), 0), 4095)
		binary.LittleEndian.PutUint16(s.data[2*i:], uint16(sample))
		sum += sample / 4095
	}
	next, mustWrite := s.controller.Frame(s.data[:])
	if s.pending = append(s.pending[1:], next); mustWrite {
		s.writes++
	}
	return (sum/(width*height) - s.black) / (1 - s.black) * 6
}

// settle runs 30 frames, after which the picture must be right, and stay so.
func (s *sensor) settle(t *testing.T, when string) {
	t.Helper()
	var history []string
	writes := 0
	for frame := range 50 {
		if frame == 30 {
			writes = s.writes
		}
		setting, mean := s.pending[0], s.frame()
		if text := fmt.Sprintf("%v %.2f", setting, mean); !slices.Contains(history, text) {
			history = append(history, text)
		}
		if frame >= 29 && math.Abs(mean-1) > 0.1 || frame >= 30 && s.writes > writes+1 {
			t.Fatalf("%s, frame %d is off or restless: %q", when, frame, history)
		}
	}
	if last := s.pending[0]; last.Gain > s.Least && last.Exposure < mostExposure && s.lamp == nil {
		t.Errorf("%s, the gain is up before the exposure: %v", when, last)
	}
}

// restsAt requires that the controller comes to a setting, and then writes no more.
func (s *sensor) restsAt(t *testing.T, want Setting) {
	t.Helper()
	for range 60 {
		s.frame()
	}
	writes := s.writes
	for range 200 {
		s.frame()
	}
	if s.writes != writes || s.pending[0] != want {
		t.Errorf("%s in a light of %v: %d more writes, and %v for %v", s.name, s.light, s.writes-writes, s.pending[0], want)
	}
}

func TestFollowsASixteenfoldChange(t *testing.T) {
	for _, control := range gainControls {
		for scene := range scenes {
			// The brighter light needs from a thirtieth to six tenths of the exposure.
			for i, light := range []float64{30, 8, 4, 2.5, 1.7} {
				if testing.Short() && (i != 1 || scene != "lamp") {
					continue
				}
				black, lateness := []float64{1.0 / 16, 0, 1.0 / 64}[(i+len(scene))%3], 1+(i+len(control.name))%3
				t.Run(fmt.Sprintf("%s/%s/light %v, black %.3f, %d late", control.name, scene, light, black, lateness), func(t *testing.T) {
					for _, first := range []float64{1, 1.0 / 16} {
						s := newSensor(t, control, scene, black, light*first, lateness)
						s.settle(t, "from the start")
						for range 2 {
							s.light = light * light / 16 / s.light
							s.settle(t, fmt.Sprint("in a light of ", s.light))
						}
					}
				})
			}
		}
	}
}

func TestRestsWhereTheTargetIsOutOfReach(t *testing.T) {
	coarse := gainControl{"6 dB steps", Range{0, 4, 1}, decibels(6)}
	none := gainControl{"none", Range{}, decibels(0)}
	for _, c := range []struct {
		control       gainControl
		light, offset float64
		want          Setting
	}{
		{gainControls[0], 0, 0, Setting{mostExposure, 248}},
		{gainControls[0], 1e5, 0, Setting{1, 16}},
		{none, 0.1, 0, Setting{mostExposure, 0}},
		{coarse, 1 / 5.0, 0, Setting{mostExposure, 2}},
		// One line gives 0.65 of the target, and two give 1.95.
		{gainControls[0], 1300, -0.5, Setting{1, 16}},
	} {
		s := newSensor(t, c.control, "wall", 1.0/16, c.light, 2)
		s.offset = c.offset
		s.restsAt(t, c.want)
	}
}

func TestFollowsAFadeAndIgnoresFlicker(t *testing.T) {
	for i, control := range slices.Repeat(gainControls, 3) {
		if testing.Short() && i%8 != 0 {
			continue
		}
		s := newSensor(t, control, "ramp", 1.0/16, 4, 1+i/len(gainControls))
		s.settle(t, control.name)
		for frame := range 700 {
			s.light *= math.Exp(math.Copysign(0.01, float64(frame-350)))
			if mean := s.frame(); mean < 0.6 || mean > 1.5 {
				t.Errorf("%s: frame %d of a fade has a mean of %.2f", control.name, frame, mean)
				break
			}
		}
		s.settle(t, control.name)
		steady, writes := s.light, s.writes
		for frame := range 200 {
			s.light = steady * (1 + 0.08*math.Sin(2.1*float64(frame)))
			s.frame()
		}
		if s.writes > writes+2 {
			t.Errorf("%s: %d writes chased a flicker", control.name, s.writes-writes)
		}
	}
}

func TestSamplesEveryLayoutAtAnySize(t *testing.T) {
	for _, format := range unpack.Formats() {
		for _, size := range [][2]int{{1, 1}, {7, 3}, {50, 17}, {202, 100}} {
			frame := unpack.Frame{Format: format, Width: size[0], Height: size[1], Stride: format.RowBytes(size[0]) + 3}
			s, err := newSampler(frame)
			if err != nil {
				t.Fatal(err)
			}
			// Every bit set is full scale, in every layout.
			data := make([]byte, frame.MinSize())
			for i := range data {
				data[i] = 0xff
			}
			samples, err := s.read(nil, data)
			if err != nil || format.Packing != unpack.Comp1 && samples[0] < 0.99 || samples[len(samples)-1] == 0 {
				t.Errorf("%v %v gives %v, %v", format, size, samples[:1], err)
			}
			if _, err := s.read(nil, nil); err == nil {
				t.Errorf("%v %v: an empty frame was read", format, size)
			}
		}
	}
}

// BenchmarkFrame measures and steps on every frame, which a stream does on one in
// four at most. Its 12-megapixel buffers are out of the cache, as a camera's are.
func BenchmarkFrame(b *testing.B) {
	frame := unpack.Frame{Format: unpack.Format{Order: unpack.RGGB, Depth: 12, Packing: unpack.CSI2}, Width: 4056, Height: 3040, Stride: 6112}
	memory := make([]byte, 512<<20)
	for i := range memory {
		memory[i] = byte(20 + i>>24*5 + i%7)
	}
	var c Controller
	if err := c.Start(frame, Limits{Exposure: Range{1, 3000, 1}, Gain: Range{0, 978, 1}}, Setting{3000, 500}); err != nil {
		b.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	b.ReportAllocs()
	b.ResetTimer()
	for range b.N {
		c.wait = 0
		c.Frame(memory[random.IntN(len(memory)-frame.MinSize()):])
	}
}
