package pipelines

import (
	"encoding/binary"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"bayerunpack/unpack"
)

// probes checks what bayerprobe says of the file "in".
func (s shell) probes(parts ...string) {
	s.Helper()
	got := strings.Join(strings.Fields(s.run("bayerprobe in")), " ")
	if slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(got, part) }) {
		s.Errorf("bayerprobe said %q, want %q", got, parts)
	}
}

// readsTwice checks that the file "in" is read exactly, and also when it comes twice.
func (s shell) readsTwice(frame unpack.Frame, rows []byte) {
	s.Helper()
	s.parse(pulled, "").gives(frame, rows).complains()
	s.run("cp in in-0; cp in in-1; cat in-0 in-1 >in")
	for _, route := range []string{pulled, piped, listed} {
		s.parse(route, "").gives(frame, slices.Concat(rows, rows)).complains()
	}
}

func pgmFile(frame unpack.Frame, rows []byte) []byte {
	return fmt.Appendf(nil, "P5 %d %d %d\n%s", frame.Width, frame.Height, 1<<(8*frame.Format.RowBytes(1))-1, rows)
}

func TestTIFFAndTiledDNGFilesFromLibtiff(t *testing.T) {
	t.Parallel()
	const toDNG = "; exiftool -q -n -DNGVersion='1 4 0 0' -PhotometricInterpretation=32803 -IFD0:WhiteLevel=4095 " +
		"-IFD0:CFARepeatPatternDim='2 2' -IFD0:CFAPattern2='2 1 1 0' in"
	for _, c := range []struct{ name, format, script, kind string }{
		{"strips", "rggb", "tiffcp -r 7 0.tif in", "TIFF"},
		{"words", "grbg12be", "tiffcp -B 0.tif in", "TIFF"},
		{"tiles", "mono12be", "tiffcp -B -t -w 64 -l 64 0.tif in", "TIFF"},
		{"pages", "grbg", "tiffcp 0.tif 1.tif 2.tif in", "TIFF"},
		{"one tile", "bggr12be", "tiffcp -B -t -w 336 -l 240 0.tif in" + toDNG, "DNG"},
		{"many tiles", "bggr12be", "tiffcp -B -t -w 64 -l 32 0.tif in" + toDNG, "DNG"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s, truth := newShell(t), dumpOf(c.format, 336, 238, 0, strings.Count(c.script, ".tif"))
			_, rows, frames := truth.build()
			for n, frame := range frames {
				s.write("in.pgm", pgmFile(truth.Frame, frame))
				s.run(fmt.Sprintf("ppm2tiff -c none in.pgm %d.tif", n))
			}
			s.run(c.script)
			s.probes("header "+c.kind, "format "+c.format, "size 336x238", fmt.Sprint("frames ", len(frames)))
			s.readsTwice(truth.Frame, rows)
		})
	}
}

func TestAPGMFromWindows(t *testing.T) {
	t.Parallel()
	s, truth := newShell(t), dumpOf("rggb12be", 320, 240, 0, 1)
	_, rows, _ := truth.build()
	s.write("in", fmt.Appendf(nil, "P5\r\n320 240\r\n4095\r\n%s", rows))
	s.probes("format rggb12be", "offset 19 bytes")
	s.readsTwice(truth.Frame, rows)
}

func serFile(colour, flag, bits, frames int32, rows []byte, milliseconds ...int64) []byte {
	file, _ := binary.Append([]byte("LUCAM-RECORDER"), binary.LittleEndian, []int32{0, colour, flag, 320, 240, bits, frames})
	file = slices.Concat(file, make([]byte, 178-len(file)), rows)
	for _, time := range milliseconds {
		file = binary.LittleEndian.AppendUint64(file, uint64(638400000000000000+time*10000))
	}
	return file
}

func TestSERFilesAsEachWriterMeansThem(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		format             string
		colour, flag, bits int32
	}{
		{"bggr", 11, 0, 8}, {"gbrg12le", 10, 0, 12}, {"rggb16le", 8, 0, 12}, {"grbg16le", 9, 1, 16}, {"mono12be", 0, 0, 12},
	} {
		t.Run(c.format, func(t *testing.T) {
			s, truth := newShell(t), dumpOf(c.format, 320, 240, 0, 3).with(func(d *dump) { d.Bits = int(c.bits) })
			_, rows, _ := truth.build()
			s.write("in", serFile(c.colour, c.flag, c.bits, 3, rows, 0, 100, 250))
			s.probes("header SER format "+c.format+" size 320x240", "frames 3")
			s.readsTwice(truth.Frame, rows)
		})
	}
}

func TestASERFileKeepsItsTimesAndAWrongCountIsWarnedOf(t *testing.T) {
	t.Parallel()
	s, truth := newShell(t), dumpOf("rggb", 320, 240, 0, 3)
	_, rows, frames := truth.build()
	s.write("in", serFile(8, 0, 8, 3, rows, 0, 100, 250))
	stamp := regexp.MustCompile(`pts: 0:00:0(\d\.\d\d\d)\d+, duration: 0:00:0(\d\.\d\d\d)`)
	for said, want := range map[string]string{"": "0.000+0.100 0.100+0.150 0.250+0.125 ", "framerate=2/1": "0.000+0.500 0.500+0.500 1.000+0.500 "} {
		got := ""
		for _, match := range stamp.FindAllStringSubmatch(s.parse(pulled, said+" ! identity silent=false").output, -1) {
			got += match[1] + "+" + match[2] + " "
		}
		if got != want {
			t.Errorf("with %q the stamps are %s, want %s", said, got, want)
		}
	}
	s.write("in", serFile(8, 0, 8, 5, rows))
	s.parse(pulled, "").gives(truth.Frame, rows).complains("WARNING", "3 of its 5 frames")
	s.probes("3 of its 5 frames")
	s.write("in", serFile(8, 0, 8, 1, rows))
	s.parse(piped, "").gives(truth.Frame, frames[0]).complains("WARNING", "left out")
	s.probes("does not account for the last 153600 bytes")
	s.write("in", serFile(8, 0, 8, 0, rows))
	const said = "format=rggb width=320 height=240 file-offset=178"
	s.parse(pulled, "").complains("ERROR", said)
	s.parse(pulled, said).gives(truth.Frame, rows).complains()
}

func TestADNGsOrientationOutlivesAReplay(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("in-2", dngFile(frameOf("rggb", 8, 2, 0), plainTags, noise(16)))
	s.run("exiftool -q -n -Orientation=6 -o in-0 in-2; exiftool -q -n -Orientation=2 -o in-1 in-2")
	s.run("gst-launch-1.0 -fq multifilesrc location=in-%d ! rawbayerparse ! dngenc ! multifilesink location=out-%d.dng")
	s.expect("exiftool -q -n -s3 -Orientation out-?.dng | xargs", "6 2 1")
}

func TestADNGCrossesGDPQuietly(t *testing.T) {
	t.Parallel()
	s, frame := newShell(t), frameOf("rggb", 8, 2, 0)
	s.write("in", dngFile(frame, plainTags, noise(16)))
	if p := s.parse(pulled, "! gdppay ! gdpdepay ! identity").gives(frame, noise(16)); strings.Contains(p.output, "WARNING") {
		t.Error(p.output)
	}
}
