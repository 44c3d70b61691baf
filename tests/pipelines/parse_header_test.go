package pipelines

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"bayerunpack/internal/dng"
	"bayerunpack/unpack"
)

func npyFile(dtype, shape string, data []byte) []byte {
	return fmt.Appendf(nil, "\x93NUMPY\x01\x00\x76\x00%-117s\n%s", fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", dtype, shape), data)
}

func dngFile(frame unpack.Frame, tags dng.Tags, data []byte) []byte {
	h := dng.Header{Format: frame.Format, Width: frame.Width, Height: frame.Height, Tags: tags}
	header := make([]byte, h.FileSize())
	if err := h.Write(header); err != nil {
		panic(err)
	}
	return append(header[:h.Size()], data...)
}

var plainTags = dng.Tags{White: 65535, RedGain: 1, BlueGain: 1, Matrix: dng.Identity}

// withDirectoryLast moves a DNG's directory behind its samples, as libtiff does.
func withDirectoryLast(file []byte) []byte {
	moved := append(slices.Clone(file), file[8:][:2+12*int(file[8])+4]...)
	binary.LittleEndian.PutUint32(moved[4:], uint32(len(file)))
	return moved
}

// Each file has a header of its own length, and they come singly, joined or in a list.
func TestFilesThatDescribeThemselves(t *testing.T) {
	t.Parallel()
	pgm := func(maxval int) func(unpack.Frame, int, []byte) []byte {
		return func(f unpack.Frame, n int, data []byte) []byte {
			return fmt.Appendf(nil, "P5\n#%s\n%d %d\n%d\n%s", strings.Repeat(" 9", n), f.Width, f.Height, maxval, data)
		}
	}
	npy := func(dtype string, sampleBytes int) func(unpack.Frame, int, []byte) []byte {
		return func(f unpack.Frame, _ int, data []byte) []byte {
			return npyFile(dtype, fmt.Sprint(f.Height, ", ", f.Stride/sampleBytes), data)
		}
	}
	named := func(f unpack.Frame, n int, data []byte) []byte {
		tags := plainTags
		tags.Model = strings.Repeat("m", 40*n)
		return dngFile(f, tags, data)
	}
	for _, c := range []struct {
		name, said string
		truth      dump
		wrap       func(frame unpack.Frame, number int, data []byte) []byte
	}{
		{"PGM of bytes", "", dumpOf("mono", 322, 240, 0, 3), pgm(255)},
		{"PGM of words", "", dumpOf("rggb12be", 320, 240, 0, 3), pgm(4095)},
		{"PGM with a loose maxval", "format=bggr10be", dumpOf("bggr10be", 320, 240, 0, 3), pgm(65535)},
		{"npy of words", "", dumpOf("grbg12le", 320, 240, 0, 3), npy("<u2", 2)},
		{"npy of padded words", "format=SBGGR10 width=300", dumpOf("bggr10le", 300, 240, 640, 3), npy("<u2", 2)},
		{"npy of packed bytes", "", dumpOf("rggb10p", 324, 240, 416, 3), npy("|u1", 1)},
		{"npy of words as bytes", "format=SBGGR12", dumpOf("bggr12le", 320, 240, 0, 3), npy("|u1", 1)},
		{"DNG", "", dumpOf("gbrg12msb", 320, 240, 0, 3), named},
		{"DNG with a tail", "format=RAW16", dumpOf("bggr16le", 320, 240, 0, 3), func(f unpack.Frame, n int, data []byte) []byte {
			return append(withDirectoryLast(named(f, n, data)), "a preview, with II*\x00 in it"...)
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newShell(t)
			_, rows, frames := c.truth.build()
			var files [][]byte
			for n, frame := range frames {
				files = append(files, c.wrap(c.truth.Frame, n, frame))
			}
			s.writeList(files...)
			s.write("in", slices.Concat(files...))
			for _, route := range []string{pulled, piped, listed} {
				if p := s.parse(route, c.said).gives(c.truth.Frame, rows).complains(); route == listed && strings.Contains(p.output, "INFO") {
					s.parse(route, c.said+p.advice()).gives(c.truth.Frame, rows).complains()
				}
			}
			// A header can still be skipped by hand.
			f := c.truth.Frame
			s.write("in", files[1])
			byHand := fmt.Sprintf("format=%v width=%d height=%d stride=%d offset=%d frame-size=%d",
				f.Format, f.Width, f.Height, f.Stride, bytes.Index(files[1], frames[1]), len(files[1]))
			s.parse(queued, byHand).gives(f, frames[1]).complains()
		})
	}
}

func TestDngencFeedsTheParserDirectly(t *testing.T) {
	t.Parallel()
	s, source := newShell(t), "gst-launch-1.0 -fv videotestsrc num-buffers=5 pattern=ball ! video/x-bayer,format=rggb,width=64,height=48"
	s.run(source + " ! filesink location=direct")
	s.parse(source+" ! dngenc", "").gives(frameOf("rggb", 64, 48, 0), []byte(read(t, s.folder+"/direct"))).complains()
}

func TestAStackOfFrames(t *testing.T) {
	t.Parallel()
	s, truth := newShell(t), dumpOf("rggb10le", 320, 240, 0, 4)
	_, rows, frames := truth.build()
	size := len(frames[0])
	file := npyFile("<u2", "4, 240, 320", rows)
	for _, route := range []string{pulled, queued, piped} {
		s.write("in", file)
		s.parse(route, "").gives(truth.Frame, rows).complains()
		s.write("in", file[:len(file)-100])
		s.parse(route, "").gives(truth.Frame, rows[:3*size]).complains("WARNING", "cut off")
	}
	s.write("in", file[:len(file)-size])
	s.parse(pulled, "").gives(truth.Frame, rows[:3*size]).complains("WARNING", "3 of its 4 frames")
}

func TestImagesOfAStreamMayDifferAndBeDamaged(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	small, large := "P5 4 2 255\nabcdefgh", "P5 4 2 1023\n\x00a\x00b\x00c\x00d\x00e\x00f\x00g\x00h"
	want := []byte(small[11:] + large[12:])
	s.write("in", []byte(small+"\n"+large+"\n"))
	s.parse(piped, "").gives(frameOf("mono10be", 4, 2, 0), want).complains()
	s.write("in", []byte(small+"rubbish, P5 and more"+large))
	s.parse(pulled, "").gives(frameOf("mono10be", 4, 2, 0), want).complains("WARNING", "no PGM header")
	s.writeList([]byte(small), []byte(large[:20]), []byte(large))
	s.parse(listed, "").gives(frameOf("mono10be", 4, 2, 0), want).complains("WARNING", "cut off")
}

func TestAHeaderNamesTheTruth(t *testing.T) {
	t.Parallel()
	s, truth := newShell(t), dumpOf("grbg12be", 320, 240, 0, 1)
	_, rows, _ := truth.build()
	s.write("in", fmt.Appendf(nil, "P5 320 240 4095\n%s", rows))
	for said, names := range map[string]string{
		"format=grbg12le": "format=grbg12be", "format=grbg": "format=grbg12be", "format=rggb12be": "format=grbg12be",
		"format=grbg12be width=640 height=480": "width=320 height=240", "format=grbg12be height=200 stride=700": "height=240 stride=640",
	} {
		s.parse(pulled, said+s.parse(pulled, said).complains(names).advice()).gives(truth.Frame, rows).complains()
	}
	s.write("in", npyFile(">u2", "76800,", rows))
	s.parse(pulled, "").complains("ERROR", "file-offset=128")
	s.parse(pulled, "file-offset=128").gives(truth.Frame, rows)
}

func TestMagicBytesByChance(t *testing.T) {
	t.Parallel()
	s, truth := newShell(t), dumpOf("rggb", 320, 240, 0, 2)
	file, _, _ := truth.build()
	for _, magic := range []string{"P5\n", "P5 #", "\x93NUMPY", "II*\x00", "MM\x00*\x00\x00\x01\x00", "P5 16 16 255\n"} {
		dump := append([]byte(magic), file[len(magic):]...)
		s.write("in", dump)
		s.parse(pulled, "format=rggb width=320 height=240").gives(truth.Frame, dump).complains()
		if !strings.HasSuffix(magic, "255\n") {
			s.parse(piped, "format=rggb width=320 height=240").gives(truth.Frame, dump).complains()
			s.parse(pulled, "").gives(truth.Frame, dump)
		}
	}
}

func TestBadHeadersGetAClearError(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	good := dngFile(frameOf("rggb16le", 64, 48, 0), plainTags, noise(128*48))
	changed := func(at int, value ...byte) []byte {
		return slices.Concat(good[:at], value, good[at+len(value):])
	}
	compression := bytes.Index(good, []byte{3, 1, 3, 0, 1, 0, 0, 0}) + 8
	for says, file := range map[string][]byte{
		"lossless JPEG, which cannot be read here: use LibRaw": changed(compression, 7),
		"loop":                   changed(10+12*int(good[8]), 8),
		"reaches to byte 402653": changed(4, 0, 0, 0, 0xf0),
		"DNG file is cut off":    good[:len(good)-1],
		"PGM header is cut off":  []byte("P5\n640 48"),
		"PGM file is cut off":    append([]byte("P5 30000 10000 65535\n"), noise(5000)...),
		"over the limit":         append([]byte("P5 4000000000 4000000000 255\n"), noise(5000)...),
		"astype":                 npyFile("<f8", "48, 64", noise(8*64*48)),
	} {
		s.write("in", file)
		s.writeList(file)
		for _, route := range []string{pulled, piped, listed} {
			s.parse("ulimit -d 400000; "+route, "").complains("ERROR", says)
		}
	}
}

func TestADNGRecordingReplaysWithItsLevelsColoursAndRate(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	_, rows, _ := dumpOf("rggb12p", 64, 48, 0, 1).build()
	s.write("dump", rows)
	source := "gst-launch-1.0 -fq filesrc location=dump ! rawbayerparse format=rggb12p width=64 height=48 framerate=30000/1001 ! "
	var want []byte
	for n, levels := range []string{
		"black-level=4096 white-level=60000 red-gain=2 blue-gain=1.5 color-matrix='<<1.5,-0.25,-0.25>,<-0.25,1.5,-0.25>,<0,-0.5,1.5>>'",
		"black-level=0 red-gain=1 blue-gain=2",
	} {
		s.run(fmt.Sprintf("%s dngenc white-balance=manual %s ! filesink location=in-%d", source, levels, n))
		s.run(source + "bayerconvert white-balance=manual " + levels + " ! video/x-raw,format=RGB ! filesink location=direct")
		want = append(want, read(t, s.folder+"/direct")...)
	}
	p := s.parse(listed, "! bayerconvert ! video/x-raw,format=RGB").complains()
	// The tags are fractions, so a sample may round the other way.
	if !slices.EqualFunc(p.data, want, func(a, b byte) bool { return max(a, b)-min(a, b) <= 1 }) {
		t.Error("the replay is not the picture that the same levels give directly")
	}
	if !strings.Contains(p.output, "framerate=(fraction)30000/1001") || strings.Contains(s.parse(listed, "framerate=25/1").output, "30000/1001") {
		t.Errorf("the frame rate is not the property's, else the file's:\n%s", p.output)
	}
}
