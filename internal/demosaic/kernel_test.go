package demosaic

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"testing"

	"bayerunpack/internal/dispatch"
	"bayerunpack/unpack"
)

func randomConfig(random *rand.Rand, out Format) Config {
	// Wide frames have several strips, and tall ones several chunks.
	largest := oneOf(random, [2]int{4, 4}, [2]int{150, 10}, [2]int{1200, 3}, [2]int{540, 20}, [2]int{20, 70}, [2]int{9, 300}, [2]int{2400, 5})
	in := unpack.Frame{Format: oneOf(random, unpack.Formats()...), Width: 2 + random.IntN(largest[0]), Height: 2 + random.IntN(largest[1])}
	if random.IntN(2) == 0 { // one that x86 gathers by itself
		in.Format = frameOf(in.Format.Order.String()+oneOf(random, "", "10p", "12p", "10le", "16le"), 0, 0).Format
	}
	config := Config{
		In: in, Out: out, Comp1Offset: oneOf(random, 0, 2048),
		Method: oneOf(random, Edge, Edge, Bilinear), BT709: random.IntN(2) == 0, FullRange: random.IntN(2) == 0,
	}
	if random.IntN(2) == 0 {
		config.In.Stride, config.In.Offset = in.Format.RowBytes(in.Width)+random.IntN(70), random.IntN(40)
	}
	if random.IntN(3) == 0 {
		left, top := random.IntN(in.Width-1), random.IntN(in.Height-1)
		config.Crop = unpack.Crop{Left: left, Right: random.IntN(in.Width - left - 1), Top: top, Bottom: random.IntN(in.Height - top - 1)}
	}
	width, height := config.inputSize()
	switch random.IntN(6) {
	case 0:
		config.Width, config.Height = width/2, height/2
	case 1, 2: // of much the same shape
		ratio := oneOf(random, 0.3, 1, 1, 2, 2, 4, 30) * (1 + random.Float64())
		config.Width, config.Height = min(1+int(float64(width)/ratio), 1500), min(1+int(float64(height)/ratio), 30)
	case 3:
		config.Width, config.Height = 1+random.IntN(oneOf(random, 3, width, 2*width)), 1+random.IntN(oneOf(random, 3, height))
	}
	return config
}

func randomLook(random *rand.Rand) Look {
	gain := func() float64 {
		return oneOf(random, 1, 1, 1+random.Float64(), 1+random.Float64(), random.Float64(), math.Pow(unpack.MaxGain, 2*random.Float64()-1))
	}
	look := neutral
	if random.IntN(4) > 0 {
		look.Black = oneOf(random, 0, 4096, random.IntN(65535))
		look.White = oneOf(random, 65535, look.Black+1+random.IntN(65535-look.Black))
		look.Gain, look.RedGain, look.BlueGain = gain(), gain(), gain()
		look.Gamma = oneOf(random, 0, 0, 1, 2.2, 0.5+2.5*random.Float64(), math.Pow(unpack.MaxGamma, 2*random.Float64()-1))
	}
	if random.IntN(3) == 0 {
		largest := oneOf[float64](random, 1, 2.6, 3.99, MaxCoefficient)
		for i := range 9 {
			look.Matrix[i/3][i%3] = largest * (2*random.Float64() - 1)
		}
	}
	return look
}

// randomTuning adds what a tuning file would, or a matrix after the curve.
func randomTuning(random *rand.Rand, look Look) Look {
	if random.IntN(3) == 0 {
		look.MatrixAfterCurve = true
		for c := range look.Matrix {
			a, b := oneOf(random, -0.999, 0.999, -random.Float64()/2), oneOf(random, -0.999, 0.999, -random.Float64()/2)
			look.Matrix[c][c], look.Matrix[c][(c+1)%3], look.Matrix[c][(c+2)%3] = 1-a-b, a, b
		}
	}
	if random.IntN(4) == 0 {
		jagged := &Curve{[][2]float64{{random.Float64() / 9, random.Float64()}, {0.2, 1}, {0.2001, 0}, {0.9, random.Float64()}}}
		look.Curve = oneOf(random, contrast, knee, knee, jagged)
	}
	if random.IntN(3) == 0 {
		look.Shading = randomShading(random, oneOf(random, 0, 1.0), oneOf(random, 3, MaxShadingGain-0.01))
	}
	return look
}

func randomShading(random *rand.Rand, least, most float64) *Shading {
	s := &Shading{Columns: oneOf(random, 1, 2, 16, MaxShadingSide), Rows: oneOf(random, 1, 3, 12)}
	for i := range 3 * s.Columns * s.Rows {
		s.Gains[i%3] = append(s.Gains[i%3], float32(least+(most-least)*random.Float64()))
	}
	if random.IntN(2) == 0 {
		s.Left, s.Top, s.Right, s.Bottom = random.Float64(), random.Float64(), random.Float64(), random.Float64()
	}
	return s
}

// fillScene makes noise; or only black and white, which overshoots most; or
// shadows, which noise never has.
func fillScene(random *rand.Rand, src []byte) {
	fillRandom(random, src)
	kind := random.IntN(3)
	for i, b := range src {
		src[i] = [...]byte{b, -(b & 1), b >> (b & 7) >> 4}[kind]
	}
}

type guardedBuffers struct {
	src    []byte
	planes [3][]byte
}

func newGuardedBuffers(t testing.TB) guardedBuffers {
	return guardedBuffers{guardedPages(t), [3][]byte{guardedPages(t), guardedPages(t), guardedPages(t)}}
}

// checkTiers converts a random frame with each buffer against the guard page
// before it, and again against the one after. Padding must stay as it was.
func (g guardedBuffers) checkTiers(t *testing.T, random *rand.Rand, config Config) {
	looks, padding := []Look{randomTuning(random, randomLook(random)), randomTuning(random, randomLook(random))}, oneOf(random, 0, random.IntN(70))
	scene := make([]byte, config.In.MinSize())
	fillScene(random, scene)
	t.Setenv(dispatch.Variable, "reference")
	var wants [2][3]Plane
	for side, look := range looks {
		wants[side] = mustConvert(t, must(NewConverter(config)), look, scene)
	}
	for _, tier := range tiers {
		t.Setenv(dispatch.Variable, tier.name)
		converter := must(NewConverter(config))
		for side, look := range looks {
			against := func(pages []byte, size int) []byte { return pages[side*(len(pages)-size):][:size] }
			src := against(g.src, len(scene))
			copy(src, scene)
			var got, want [3]Plane
			for i, unpadded := range wants[side] {
				want[i] = padded(unpadded, padding)
				got[i] = Plane{against(g.planes[i], len(want[i].Data)), want[i].Stride}
				copy(got[i].Data, bytes.Repeat([]byte{untouched}, len(got[i].Data)))
			}
			if converter.SetLook(look) != nil || converter.Convert(got, src) != nil {
				t.Fatalf("%+v with %+v is refused", config, look)
			}
			for i := range got {
				for at, b := range got[i].Data {
					if b != want[i].Data[at] {
						t.Fatalf("%s, %+v, %+v: byte %d of row %d of plane %d is %d, want %d",
							tier.name, config, look, at%got[i].Stride, at/got[i].Stride, i, b, want[i].Data[at])
					}
				}
			}
		}
	}
}

const untouched = 0xa5

func padded(plane Plane, padding int) Plane {
	rows := slices.Collect(slices.Chunk(plane.Data, max(1, plane.Stride)))
	return Plane{bytes.Join(rows, bytes.Repeat([]byte{untouched}, padding)), plane.Stride + padding}
}

func TestEveryKernelMatchesTheReference(t *testing.T) {
	buffers, random := newGuardedBuffers(t), seeded(1)
	for out := range formats {
		for range scaled(60) {
			buffers.checkTiers(t, random, randomConfig(random, Format(out)))
		}
	}
}

func FuzzKernels(f *testing.F) {
	f.Add(uint64(1), uint8(NV12))
	f.Add(uint64(2), uint8(ARGB64))
	buffers := newGuardedBuffers(f)
	f.Fuzz(func(t *testing.T, seed uint64, out uint8) {
		random := seeded(seed)
		buffers.checkTiers(t, random, randomConfig(random, Format(int(out)%len(formats))))
	})
}

func TestAnyNumberOfThreadsGivesTheSameBytes(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(8))
	in := frameOf("grbg10p", 1303, 1011)
	src, look := fillRandom(seeded(3), make([]byte, in.MinSize())), Look{Levels: daylight, Shading: randomShading(seeded(3), 1, 2)}
	for _, config := range []Config{
		{In: in, Out: NV12}, {In: in, Out: RGB, Method: Bilinear}, {In: in, Out: I420, Width: 651, Height: 505},
		{In: in, Out: NV12, Width: 1000, Height: 777}, {In: in, Out: YUY2, Width: 500, Height: 389}, {In: in, Out: NV12, Width: 100, Height: 77},
		{In: in, Out: RGBA64LE, Width: 900, Height: 51}, {In: in, Out: NV12, Width: 700, Height: 3001},
	} {
		want := mustConvert(t, must(NewConverter(config)), look, src)
		for _, config.Threads = range []int{2, 5} {
			converter := must(NewConverter(config))
			if converter.team.Size() != config.Threads {
				t.Fatalf("%d workers for %d threads", converter.team.Size(), config.Threads)
			}
			if !reflect.DeepEqual(mustConvert(t, converter, look, src), want) {
				t.Errorf("%+v differs from one thread", config)
			}
		}
	}
}

func TestNothingIsAllocatedForAFrame(t *testing.T) {
	in := frameOf("rggb12p", 1024, 512)
	src := make([]byte, in.MinSize())
	for _, config := range []Config{{In: in, Out: NV12, Threads: 2}, {In: in, Out: ARGB64, Width: 512, Height: 256}, {In: in, Out: YUY2, Width: 300, Height: 150}} {
		converter, planes, look := must(NewConverter(config)), newPlanes(config), Look{Levels: daylight, Matrix: cameraMatrix}
		look.Curve, look.Shading = contrast, randomShading(seeded(1), 1, 2)
		if allocations := testing.AllocsPerRun(5, func() {
			look.RedGain, look.Shading.Gains[red][0] = 3-look.RedGain, 3-look.Shading.Gains[red][0]
			if converter.SetLook(look) != nil || converter.Convert(planes, src) != nil {
				t.Fatal("conversion failed")
			}
		}); allocations != 0 {
			t.Errorf("%+v: %v allocations a frame", config, allocations)
		}
	}
}

// The emulated runs say which kernel their processor must get.
func TestPicksTheExpectedKernel(t *testing.T) {
	want := os.Getenv("EXPECTED_KERNEL")
	if want == "" {
		t.Skip("EXPECTED_KERNEL is not set")
	}
	if got := must(NewConverter(Config{In: frameOf("rggb", 2, 2)})).Kernel(); got != want {
		t.Errorf("kernel %s, want %s", got, want)
	}
}

func TestGeneratedFilesAreFresh(t *testing.T) {
	if testing.Short() {
		t.Skip("emulators cannot run go")
	}
	folder := t.TempDir()
	generate := exec.Command("go", "run", "-C", "generate", ".", folder)
	generate.Env = append(os.Environ(), "GOFLAGS=")
	if output, err := generate.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	committed := must(filepath.Glob("generated*"))
	if made := must(os.ReadDir(folder)); len(made) != len(committed) {
		t.Errorf("the generator makes %v, but there are %v", made, committed)
	}
	for _, name := range committed {
		if !bytes.Equal(must(os.ReadFile(name)), must(os.ReadFile(filepath.Join(folder, name)))) {
			t.Errorf("%s is stale: run go generate ./internal/demosaic", name)
		}
	}
}

// A band may go on from the rows before it, but never from those of another frame.
func TestABandAfterOneOfAnotherFrame(t *testing.T) {
	t.Setenv(dispatch.Variable, "portable")
	config := Config{In: frameOf("rggb12p", 64, 64), Out: RGB}
	look, converter := Look{Levels: daylight}, must(NewConverter(config))
	before, src := fillRandom(seeded(1), make([]byte, config.In.MinSize())), fillRandom(seeded(2), make([]byte, config.In.MinSize()))
	want := mustConvert(t, must(NewConverter(config)), look, src)
	converter.planes, converter.src = mustConvert(t, converter, look, before), before
	band := converter.workers[0].convertBand
	band(0, 32)
	converter.src, converter.frames = src, converter.frames+1
	band(32, 48)
	band(48, 64)
	if half := 32 * want[0].Stride; !reflect.DeepEqual(converter.planes[0].Data[half:], want[0].Data[half:]) {
		t.Error("the lower half differs from that of a whole conversion")
	}
}
