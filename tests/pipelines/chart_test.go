package pipelines

import (
	"flag"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The chart is a grid of colours over a grey ramp, as a sensor would see it:
// linear, underexposed, greenish, noisy, and above a black level.
const (
	chartWidth, chartHeight, chartStride = 480, 320, 608
	patchSide, patchGap                  = 80, 6
	chartLevels                          = "black-level=4096 gain=2 red-gain=1.9 blue-gain=1.6 gamma=2.2"
	chartFile                            = "testdata/chart_rggb10p_480x320.raw"
)

var patches = [3][6][3]float64{
	{{220, 40, 40}, {240, 140, 30}, {240, 220, 50}, {50, 170, 70}, {40, 90, 210}, {140, 60, 180}},
	{{120, 80, 60}, {225, 170, 140}, {130, 180, 230}, {100, 120, 60}, {40, 190, 200}, {220, 80, 160}},
	{{245, 245, 245}, {200, 200, 200}, {160, 160, 160}, {120, 120, 120}, {85, 85, 85}, {50, 50, 50}},
}

var update = flag.Bool("update", false, "rewrite the frames in testdata")

// chartColour is what a display should show.
func chartColour(x, y int) [3]float64 {
	if y >= len(patches)*patchSide {
		grey := 255 * float64(x) / chartWidth
		return [3]float64{grey, grey, grey}
	}
	if min(x%patchSide, y%patchSide) < patchGap || max(x%patchSide, y%patchSide) >= patchSide-patchGap {
		return [3]float64{35, 35, 35}
	}
	return patches[y/patchSide][x/patchSide]
}

// sensed undoes chartLevels, and returns a 10-bit sample.
func sensed(shown float64, channel int) float64 {
	return 64 + (1023-64)*math.Pow(shown/255, 2.2)/2/[3]float64{1.9, 1, 1.6}[channel]
}

func chartFrame(order string) (samples []int, packed []byte) {
	return senseFrame(order, chartWidth, chartHeight, chartStride, chartColour)
}

// senseFrame returns a scene's samples, and their RAW10 packing.
func senseFrame(order string, width, height, stride int, colour func(x, y int) [3]float64) (samples []int, packed []byte) {
	noise := rand.New(rand.NewPCG(1, 2))
	packed = make([]byte, stride*height)
	for y := range height {
		for x := range width {
			channel := strings.IndexByte("rgb", order[y%2*2+x%2])
			sample := int(sensed(colour(x, y)[channel], channel) + noise.Float64())
			group := packed[y*stride+x/4*5:]
			group[x%4] = byte(sample >> 2)
			group[4] |= byte(sample & 3 << (x % 4 * 2))
			samples = append(samples, sample)
		}
	}
	return samples, packed
}

// checkPatches compares the mean of each patch's middle with shown(its colour).
func checkPatches(t *testing.T, picture image.Image, shown func(value float64, channel int) float64) {
	t.Helper()
	for row := range patches {
		for column, colour := range patches[row] {
			var mean [3]float64
			for i := range 400 {
				r, g, b, _ := picture.At(column*patchSide+30+i%20, row*patchSide+30+i/20).RGBA()
				for channel, value := range []uint32{r, g, b} {
					mean[channel] += float64(value) / 257 / 400
				}
			}
			for channel := range mean {
				if want := shown(colour[channel], channel); math.Abs(mean[channel]-want) > 2 {
					t.Errorf("patch %d,%d: channel %d is %.1f, want %.1f", row, column, channel, mean[channel], want)
				}
			}
		}
	}
}

func asDesigned(value float64, _ int) float64 { return value }

func asSensed(value float64, channel int) float64 { return sensed(value, channel) / 4 }

// expectStored compares a frame with its file, which -update rewrites.
func expectStored(t *testing.T, file string, frame []byte) {
	t.Helper()
	path := filepath.Join(root, file)
	if *update {
		if err := os.WriteFile(path, frame, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	// Processors round the last bit differently.
	stored, different := read(t, path), 0
	for i := range min(len(stored), len(frame)) {
		if stored[i] != frame[i] {
			different++
		}
	}
	if len(stored) != len(frame) || different > len(frame)/100 {
		t.Errorf("%s is stale: run go test ./tests/pipelines -update", file)
	}
}

func TestStoredChart(t *testing.T) {
	t.Parallel()
	_, packed := chartFrame("rggb")
	expectStored(t, chartFile, packed)
}

func TestColoursOfEveryOrder(t *testing.T) {
	t.Parallel()
	for _, order := range []string{"bggr", "gbrg", "grbg", "rggb"} {
		t.Run(order, func(t *testing.T) {
			s := newShell(t)
			_, packed := chartFrame(order)
			s.write("chart.raw", packed)
			toPNG := `"$ROOT"/examples/pipelines/dump-to-png.sh chart.raw ` + order + "10p 480 320 out.png "
			s.run(toPNG)
			checkPatches(t, s.picture("out.png"), asSensed)
			s.run(toPNG + chartLevels + " crop-left=1 crop-right=1 crop-top=1 crop-bottom=1")
			checkPatches(t, s.picture("out.png"), asDesigned)
			s.run("gst-launch-1.0 filesrc location=chart.raw ! rawbayerparse format=" + order + "10p width=480 height=320 ! " +
				"bayerconvert " + chartLevels + " ! pngenc ! filesink location=out.png")
			checkPatches(t, s.picture("out.png"), asDesigned)
		})
	}
}
