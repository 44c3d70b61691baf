package pipelines

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

var advisedCommand = regexp.MustCompile("`(.*?)`")

// Each file holds the same frame. It is named, and each command that is advised is run as it stands.
func TestOtherFilesAreNamedAndTheirAdviceWorks(t *testing.T) {
	t.Parallel()
	truth := dumpOf("rggb", 320, 240, 0, 1)
	_, rows, _ := truth.build()
	const grey = "gst-launch-1.0 -fq filesrc location=frame ! rawvideoparse format=gray8 width=320 height=240 ! "
	const sink = " ! filesink location=in"
	for _, c := range []struct{ name, script, makes string }{
		{"an AVI", grey + "avimux" + sink, "frames.pgm"},
		{"a Matroska", grey + "matroskamux" + sink, "frames.pgm"},
		{"an MP4", grey + "pngenc ! qtmux" + sink, "frames.pgm"},
		{"a PNG", grey + "pngenc" + sink, "frames.pgm"},
		{"a JPEG", grey + "jpegenc" + sink, ""},
		{"a recording by gdppay", grey + "rawbayerparse format=rggb ! gdppay" + sink, ""},
		{"a BMP", "ppmtobmp -quiet frame.pgm >in", "frames.pgm"},
		{"a FITS", "pnmtofits frame.pgm >in", "frames.pgm"},
		{"text (P2)", "pnmtoplainpnm frame.pgm >in", "frames.pgm"},
		{"gzip", "gzip <frame.pgm >in", "unpacked"},
		{"a tar", "cp frame.pgm inner; tar -cf in --remove-files inner", "inner"},
		{"hex dump", "xxd frame.pgm >in", "unpacked"},
		{"is text", "od -An -v -tx1 frame.pgm >in", "unpacked"},
		{"LZW", "ppm2tiff -c lzw frame.pgm in", "plain.tif"},
		{"BigTIFF", "ppm2tiff frame.pgm 0.tif; tiffcp -8 0.tif in", "plain.tif"},
		{"2 pages", "ppm2tiff -c none frame.pgm 0.tif; tiffcp -t 0.tif 0.tif in", "page-aab.tif"},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newShell(t)
			s.write("frame", rows)
			s.write("frame.pgm", pgmFile(truth.Frame, rows))
			s.run(c.script)
			s.parse(pulled, "").complains("ERROR", c.name)
			s.parse(piped, told(truth.Frame)).complains("ERROR", c.name)
			said, status := s.status(`mv in "it's here"; bayerprobe "it's here"`)
			commands := advisedCommand.FindAllStringSubmatch(said, -1)
			if status != 1 || !strings.Contains(said, c.name) || commands == nil {
				t.Fatalf("bayerprobe ended with %d: %s", status, said)
			}
			for _, command := range commands {
				if strings.HasPrefix(command[1], "gst-launch") {
					s.run(command[1])
					if size := s.picture("frame.png").Bounds().Size(); size.X != 320 || size.Y != 240 {
						t.Errorf("%s gave a picture of %v", command[1], size)
					}
				} else if _, err := exec.LookPath("ffmpeg"); err != nil && strings.HasPrefix(command[1], "ffmpeg") {
					t.Log("not run, for want of ffmpeg:", command[1])
				} else if s.run(command[1]); c.makes != "" {
					s.run("mv " + c.makes + " in")
					s.parse(pulled, "").gives(truth.Frame, rows).complains()
				}
			}
		})
	}
}

func TestADumpThatStartsAsAnotherFileDoesCanStillBeRead(t *testing.T) {
	t.Parallel()
	s, truth := newShell(t), dumpOf("rggb", 320, 240, 0, 2)
	file, _, _ := truth.build()
	copy(file, "\x1f\x8b\x08")
	s.write("in", file)
	s.parse(pulled, told(truth.Frame)).gives(truth.Frame, file).complains("WARNING", "gzip", "file-offset=0")
	s.parse(piped, told(truth.Frame)).complains("ERROR", "gzip", "file-offset=0")
	s.parse(piped, "file-offset=0").gives(truth.Frame, file).complains()
	s.run("bayerprobe --offset 0 in")
}
