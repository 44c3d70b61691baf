package pipelines

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// These tests give dngenc's files to readers that others wrote.

func shellWithReader(t *testing.T, program, debianPackage string) shell {
	t.Helper()
	if _, err := exec.LookPath(program); err != nil {
		t.Skipf("%s is missing: install %s", program, debianPackage)
	}
	return newShell(t)
}

// encodeDNG writes name.dng from one unpadded frame.
func (s shell) encodeDNG(name string, frame []byte, format string, width, height int, properties string) {
	s.Helper()
	s.write("frame.raw", frame)
	s.expect(fmt.Sprintf("gst-launch-1.0 -q filesrc location=frame.raw ! rawbayerparse format=%s width=%d height=%d stride=%d ! "+
		"dngenc %s ! filesink location=%s.dng", format, width, height, len(frame)/height, properties, name), "")
}

func TestLibRawGetsEverySampleBack(t *testing.T) {
	t.Parallel()
	s := shellWithReader(t, "unprocessed_raw", "libraw-bin")
	// An odd width ends each packed row inside a byte.
	const width, height = 45, 24
	random := rand.New(rand.NewPCG(3, 4))
	for _, order := range []string{"bggr", "gbrg", "grbg", "rggb", "mono"} {
		for depth := 8; depth <= 16; depth += 2 {
			format := order
			if depth > 8 {
				format += fmt.Sprint(depth, "le")
			}
			var frame, want []byte
			for range width * height {
				sample := uint16(random.IntN(1 << depth))
				want = binary.BigEndian.AppendUint16(want, sample)
				frame = append(frame, []byte{byte(sample), byte(sample >> 8)}[:(depth+7)/8]...)
			}
			for _, packed := range []bool{false, true} {
				s.encodeDNG("noise", frame, format, width, height, fmt.Sprint("packed=", packed))
				identity := s.run("unprocessed_raw -q noise.dng; raw-identify -v noise.dng")
				if got := read(t, filepath.Join(s.folder, "noise.dng.pgm")); got != fmt.Sprintf("P5\n%d %d\n65535\n%s", width, height, want) {
					t.Errorf("%s, packed=%t: the samples differ", format, packed)
				}
				if !strings.Contains(identity, map[bool]string{true: "Raw colors: 1", false: "pattern: " + strings.ToUpper(order)}[order == "mono"]) {
					t.Errorf("%s: LibRaw sees\n%s", format, identity)
				}
			}
		}
	}
}

func TestExifToolValidatesDNG(t *testing.T) {
	t.Parallel()
	s := shellWithReader(t, "exiftool", "libimage-exiftool-perl")
	_, chart := chartFrame("rggb")
	s.encodeDNG("words", chart, "rggb10p", chartWidth, chartHeight, "")
	s.encodeDNG("mono", chart, "mono10p", chartWidth, chartHeight, "input-format=mono10p packed=true camera-model=abc")
	s.encodeDNG("odd", make([]byte, 45*25), "bggr", 45, 25, "")
	s.encodeDNG("tagged", chart, "rggb10p", chartWidth, chartHeight,
		`packed=true black-level=4128 white-level=64000 red-gain=2 blue-gain=1.25 camera-model="Pi HQ" color-matrix="`+dngMatrixText+`"`)
	s.expect("exiftool -q -s3 -a -validate -warning -error *.dng", "OK\nOK\nOK\nOK")
	s.expect("exiftool -T -BitsPerSample -BlackLevel -WhiteLevel -AsShotNeutral -UniqueCameraModel tagged.dng", "10\t64.5\t1000\t0.5 1 0.8\tPi HQ")

	s.run("gst-launch-1.0 -q videotestsrc num-buffers=26 ! video/x-bayer,width=32,height=32,framerate=24000/1001 ! " +
		"dngenc ! multifilesink location=frame-%05d.dng")
	s.expect("exiftool -T -FrameRate -TimeCodes frame-00000.dng frame-00023.dng frame-00025.dng",
		"23.976\t00:00:00.00\n23.976\t00:00:00.23\n23.976\t00:00:01.01")
}

var dngMatrix = [3][3]float64{{1.6, -0.4, -0.2}, {-0.3, 1.5, -0.2}, {0.1, -0.7, 1.6}}

const dngMatrixText = "<<1.6,-0.4,-0.2>,<-0.3,1.5,-0.2>,<0.1,-0.7,1.6>>"

// chartForMatrix returns the chart as a sensor that needs dngMatrix would see it,
// in 16-bit words.
func chartForMatrix() (frame []byte) {
	for i := range chartWidth * chartHeight {
		x, y := i%chartWidth, i/chartWidth
		var linear, camera [3]float64
		for channel, shown := range chartColour(x, y) {
			linear[channel] = math.Pow(shown/255, 2.2)
		}
		// Gauss-Seidel steps solve dngMatrix * camera = linear.
		for step := range 3 * 12 {
			c, row := step%3, dngMatrix[step%3]
			camera[c] += (linear[c] - row[0]*camera[0] - row[1]*camera[1] - row[2]*camera[2]) / row[c]
		}
		channel := x%2 + y%2
		frame = binary.LittleEndian.AppendUint16(frame, uint16(64*sensed(255*math.Pow(camera[channel], 1/2.2), channel)))
	}
	return frame
}

func TestRawTherapeeDevelopsTheChart(t *testing.T) {
	t.Parallel()
	s := shellWithReader(t, "rawtherapee-cli", "rawtherapee")
	const levels = "black-level=4096 red-gain=1.9 blue-gain=1.6 "
	_, chart := chartFrame("grbg")
	s.encodeDNG("plain", chart, "grbg10p", chartWidth, chartHeight, levels+"packed=true")
	s.encodeDNG("matrix", chartForMatrix(), "rggb16le", chartWidth, chartHeight, levels+`color-matrix="`+dngMatrixText+`"`)
	// With no profile named, it applies the tags and nothing else.
	s.run(`HOME=$PWD XDG_CONFIG_HOME=$PWD XDG_CACHE_HOME=$PWD rawtherapee-cli -n -b8 -c plain.dng matrix.dng`)
	for _, name := range []string{"plain", "matrix"} {
		t.Run(name, func(t *testing.T) {
			// The chart is a stop underexposed, and comes out on the sRGB curve.
			checkPatches(t, s.picture(name+".png"), func(value float64, _ int) float64 {
				return 255 * (1.055*math.Pow(math.Pow(value/255, 2.2)/2, 1/2.4) - 0.055)
			})
		})
	}
}
