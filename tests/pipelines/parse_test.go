package pipelines

import (
	"bufio"
	"bytes"
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"bayerunpack/internal/probe/scene"
	"bayerunpack/unpack"
)

// The ways in which a file reaches rawbayerparse. The last takes in-0, in-1 and so on.
const (
	pulled = "gst-launch-1.0 -fv filesrc location=in"
	queued = "gst-launch-1.0 -fv filesrc location=in blocksize=50000 ! queue"
	piped  = "cat in | gst-launch-1.0 -fv fdsrc blocksize=50000"
	listed = "gst-launch-1.0 -fv multifilesrc location=in-%d"
)

var routes = map[string]string{"pulled": pulled, "queued": queued, "piped": piped, "listed": listed}

// parsed is what came of a pipeline.
type parsed struct {
	shell
	script, output string
	// frames describes the last caps, as in "640x480 rggb10p 800".
	frames    string
	data      []byte
	complaint string // the first warning or error
}

var (
	parsedCaps = regexp.MustCompile(`rawbayerparse0.GstPad:src: caps = \S+, format=\(string\)(\w+), width=\(int\)(\d+), height=\(int\)(\d+).*stride=\(int\)(\d+)`)
	complaint  = regexp.MustCompile(`(?m)^(WARNING|ERROR): .*`)
	advice     = regexp.MustCompile(`(?:Set|[Ff]ound.*:)((?: [a-z-]+=\w+)+)`)
)

// launch returns what gst-launch-1.0 printed. It misses an error that comes before
// its main loop runs, and would then wait for ever.
func (s shell) launch(script string) string {
	s.Helper()
	command := exec.Command("sh", "-c", "exec 2>&1; "+script)
	command.Dir, command.SysProcAttr = s.folder, &syscall.SysProcAttr{Setpgid: true}
	pipe, err := command.StdoutPipe()
	if err = cmp.Or(err, command.Start()); err != nil {
		s.Fatal(err)
	}
	end := time.AfterFunc(2*time.Minute, func() { _ = syscall.Kill(-command.Process.Pid, syscall.SIGKILL) })
	defer end.Stop()
	var output strings.Builder
	for lines := bufio.NewScanner(pipe); lines.Scan(); {
		if output.WriteString(lines.Text() + "\n"); strings.HasPrefix(lines.Text(), "ERROR") {
			end.Reset(time.Second)
		}
	}
	if err := command.Wait(); err != nil && !strings.Contains(output.String(), "ERROR") {
		s.Errorf("%s\nended with %v:\n%s", script, err, &output)
	}
	return output.String()
}

func (s shell) parse(route, properties string) parsed {
	s.Helper()
	p := parsed{shell: s, script: route + " ! rawbayerparse " + properties + " ! filesink location=out"}
	p.output = s.launch(p.script)
	if all := parsedCaps.FindAllStringSubmatch(p.output, -1); all != nil {
		caps := all[len(all)-1]
		p.frames = fmt.Sprintf("%sx%s %s %s", caps[2], caps[3], caps[1], caps[4])
	}
	p.data, _ = os.ReadFile(filepath.Join(s.folder, "out"))
	p.complaint = complaint.FindString(p.output)
	return p
}

func describeFrames(f unpack.Frame) string {
	return fmt.Sprintf("%dx%d %v %d", f.Width, f.Height, f.Format, f.Stride)
}

// gives checks the caps and every byte.
func (p parsed) gives(frame unpack.Frame, data []byte) parsed {
	p.Helper()
	if want := describeFrames(frame); p.frames != want || !bytes.Equal(p.data, data) {
		p.Errorf("%s\ngave %d bytes of %q, and not these %d of %q. %s", p.script, len(p.data), p.frames, len(data), want, p.complaint)
	}
	return p
}

// complains checks the first warning or error. With no parts, there must be none.
func (p parsed) complains(parts ...string) parsed {
	p.Helper()
	if (p.complaint == "") != (len(parts) == 0) || slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(p.complaint, part) }) {
		p.Errorf("%s\nsaid %q, want %q", p.script, p.complaint, parts)
	}
	return p
}

// advice returns the properties that the first message gives to paste.
func (p parsed) advice() string {
	p.Helper()
	match := advice.FindStringSubmatch(cmp.Or(p.complaint, p.output))
	if match == nil {
		p.Fatalf("%s\ngave no advice:\n%s", p.script, cmp.Or(p.complaint, p.output))
	}
	return match[1]
}

func frameOf(format string, width, height, stride int) unpack.Frame {
	parsed, err := unpack.ParseFormat(format)
	if err != nil {
		panic(err)
	}
	return unpack.Frame{Format: parsed, Width: width, Height: height, Stride: cmp.Or(stride, parsed.RowBytes(width))}
}

// dump is a file, and the rows of its whole frames.
type dump struct {
	scene.Dump
	cutAt int
}

func (d dump) build() (file, rows []byte, frames [][]byte) {
	const most = 2 // frames that differ, since they are slow to make
	count, f := max(d.Frames, 1), d.Frame
	size := cmp.Or(d.FrameSize, f.Offset+f.Stride*f.Height)
	d.Frames, d.Pan = min(count, most), 2
	file = d.Bytes()
	for n := most; n < count; n++ {
		file = append(file, file[d.FileOffset+n%most*size:][:size]...)
	}
	file = file[:cmp.Or(d.cutAt, len(file))]
	for frame := range slices.Chunk(file[d.FileOffset:], size) {
		if frames = append(frames, frame); len(frame) == size {
			rows = append(rows, frame[f.Offset:][:f.Stride*f.Height]...)
		}
	}
	return file, rows, frames
}

func (s shell) writeList(files ...[]byte) {
	for i, file := range files {
		s.write(fmt.Sprint("in-", i), file)
	}
	_ = os.Remove(filepath.Join(s.folder, fmt.Sprint("in-", len(files))))
}

func dumpOf(format string, width, height, stride, frames int) dump {
	return dump{Dump: scene.Dump{Frame: frameOf(format, width, height, stride), Frames: frames, Seed: uint64(width + frames)}}
}

func (d dump) with(change func(*dump)) dump {
	change(&d)
	return d
}

// Each is read right, or gets a message whose advice reads it right.
func TestMistakesFromTheField(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		name, said string
		truth      dump
		routes     string
		names      string // what the message must name, if there must be one
	}{
		{"Jetson Orin", "format=RG10 width=1440 height=1080",
			dumpOf("rggb16le", 1440, 1080, 0, 1).with(func(d *dump) { d.Bits, d.RepeatBits = 10, true }), "pulled", "format=rggb16le"},
		{"i.MX8QM", "format=BA10 width=1920 height=1080",
			dumpOf("grbg14le", 1920, 1080, 0, 1).with(func(d *dump) { d.Bits = 10 }), "queued", "format=grbg14le"},
		{"rkisp1", "format=RG10 width=4208 height=3120",
			dumpOf("rggb16be", 4208, 3120, 0, 1).with(func(d *dump) { d.Bits = 10 }), "pulled", "format=rggb16be"},
		{"Pi 5", "format=SRGGB8 width=640 height=480", dumpOf("rggb16le", 640, 480, 0, 1), "pulled listed", "format=rggb16le"},
		{"Rockchip", "format=BG10 width=2304 height=1296", dumpOf("bggr10lsb", 2304, 1296, 3072, 3), "pulled", "format=bggr10lsb"},
		{"15 frames", "format=bggr10lsb width=2304 height=1296", dumpOf("bggr10lsb", 2304, 1296, 3072, 15), "pulled", ""},
		{"16 MiB", "format=rggb10p width=1280 height=1024",
			dumpOf("rggb10p", 1280, 1024, 0, 11).with(func(d *dump) { d.cutAt = 16 << 20 }), "queued", ""},
		{"a frame and a half", "format=rggb10p width=1296 height=972",
			dumpOf("rggb10p", 1296, 972, 0, 2).with(func(d *dump) { d.cutAt = 1620 * 972 * 3 / 2 }), "pulled listed", ""},
		{"stride 3072", "format=rggb10p width=1920 height=1080", dumpOf("rggb10p", 1920, 1080, 3072, 5), "pulled", ""},
		{"30 frames", "format=rggb width=640 height=480", dumpOf("rggb", 640, 480, 0, 30), "pulled queued", ""},
		{"padded", "format=rggb10p width=1296 height=972", dumpOf("rggb10p", 1296, 972, 1632, 3), "piped listed", ""},
		{"17 bytes", "format=bggr width=1920 height=1080",
			dumpOf("bggr", 1920, 1080, 0, 1).with(func(d *dump) { d.FileOffset, d.Rubbish = 17, true }), "pulled", ""},
		{"one header", "format=rggb10p width=64 height=48",
			dumpOf("rggb10p", 64, 48, 0, 5).with(func(d *dump) { d.FileOffset, d.Rubbish = 128, true }), "pulled piped", ""},
		{"RAW10", "format=RAW10 width=4032 height=3024", dumpOf("rggb10p", 4032, 3024, 0, 1), "pulled", ""},
		{"RAW10P", "format=RAW10P width=640 height=480", dumpOf("rggb10p", 640, 480, 832, 2), "piped", ""},

		{"wrong order", "format=rggb10p width=640 height=480", dumpOf("grbg10p", 640, 480, 0, 2), "pulled", "format=grbg10p"},
		{"wrong width", "format=rggb10p width=640 height=480", dumpOf("rggb10p", 656, 480, 0, 2), "piped", "width=656"},
		{"wrong height", "format=rggb10p width=640 height=400", dumpOf("rggb10p", 640, 480, 0, 3), "piped", "height=480"},
		{"wrong stride", "format=rggb10p width=640 height=480 stride=800", dumpOf("rggb10p", 640, 480, 832, 2), "queued", "stride=832"},
		{"wrong offset", "format=bggr width=640 height=480 offset=0",
			dumpOf("bggr", 640, 480, 0, 1).with(func(d *dump) { d.FileOffset, d.Rubbish = 17, true }), "pulled", "offset=17"},
		{"a header in each", "format=rggb12p width=640 height=480",
			dumpOf("rggb12p", 640, 480, 0, 4).with(func(d *dump) { d.Frame.Offset, d.Rubbish = 200, true }), "piped", ""},
		{"a trailer in each", "format=rggb12p width=640 height=480",
			dumpOf("rggb12p", 640, 480, 0, 4).with(func(d *dump) { d.FrameSize = 960*480 + 4000 }), "piped listed", ""},
		{"nothing", "", dumpOf("rggb10p", 640, 480, 832, 4), "pulled piped listed", ""},
		{"only the format", "format=gbrg12le", dumpOf("gbrg12le", 320, 240, 0, 4), "queued", ""},
		{"only the size", "width=640 height=480", dumpOf("mono12p", 640, 480, 0, 2), "pulled", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			s := newShell(t)
			file, rows, frames := c.truth.build()
			s.write("in", file)
			if strings.Contains(c.routes, "listed") {
				s.writeList(frames...)
			}
			var rest []string
			if c.truth.cutAt > 0 {
				rest = []string{"WARNING", "cut off"}
			}
			for i, name := range strings.Fields(c.routes) {
				p := s.parse(routes[name], c.said)
				if c.names != "" {
					p.complains(c.names)
				} else if p.gives(c.truth.Frame, rows).complains(rest...); i > 0 || !strings.Contains(p.output, "INFO") {
					continue
				}
				s.parse(routes[name], c.said+p.advice()).gives(c.truth.Frame, rows).complains(rest...)
			}
		})
	}
}

func TestRealCapturesUnderNoNameAndTheirOwners(t *testing.T) {
	t.Parallel()
	folder := os.Getenv("BAYER_CAPTURES")
	if folder == "" {
		t.Skip("set BAYER_CAPTURES to a folder of real frames")
	}
	for _, c := range []struct {
		file, owners     string
		truth            unpack.Frame
		start, frameSize int
	}{
		{"bggr10msb_1456x1088.dng", "format=SBGGR10", frameOf("bggr10msb", 1456, 1088, 0), 748, 0},
		{"bggr10p_1160x800_stride1472.raw", "format=BG10 width=1160 height=800", frameOf("bggr10p", 1160, 800, 1472), 0, 0},
		{"bggr12le_1920x1080_colorchecker.raw", "format=SBGGR12_1X12", frameOf("bggr12le", 1920, 1080, 0), 0, 0},
		{"bggr_1920x1080.pgm", "format=bggr width=1920 height=1080", frameOf("bggr", 1920, 1080, 0), 17, 0},
		{"mono10le_640x480_blurred.raw", "format=Y10P width=640 height=480", frameOf("mono10le", 640, 480, 0), 0, 0},
		{"mono10p_1280x800_stride1600.raw", "format=Y10 width=1280 height=800", frameOf("mono10p", 1280, 800, 0), 0, 0},
		{"mono10p_1280x800_vendor_gray8.raw", "format=GREY", frameOf("mono", 1280, 800, 0), 0, 0},
		{"mono12gige_200x220_10frames.raw", "format=Mono12p width=200 height=220", frameOf("mono12gige", 200, 220, 320), 0, 71040},
		{"rggb10le_1920x1080_chart.raw", "format=RAW10 width=1920 height=1080", frameOf("rggb10le", 1920, 1080, 0), 0, 0},
		{"rggb14le_768x512_rose.raw", "format=SRGGB14", frameOf("rggb14le", 768, 512, 0), 0, 0},
		{"rggb16le_1456x1088_called_RG10.raw", "format=RG10 width=1456 height=1088", frameOf("rggb16le", 1456, 1088, 2944), 0, 0},
		{"rggb16le_640x480_called_10bit.raw", "format=SRGGB10 width=640 height=480", frameOf("rggb16le", 640, 480, 0), 0, 0},
	} {
		t.Run(c.file, func(t *testing.T) {
			s, file := newShell(t), []byte(read(t, filepath.Join(folder, c.file)))
			s.write("in", file)
			var rows []byte
			size := c.truth.Stride * c.truth.Height
			for frame := range slices.Chunk(file[c.start:], cmp.Or(c.frameSize, size)) {
				rows = append(rows, frame[:size]...)
			}
			// The pixels cannot tell red from blue.
			swapped := c.truth
			swapped.Format.Order = unpack.Crop{Left: 1, Top: 1}.Order(swapped.Format.Order)
			if p := s.parse(pulled, ""); p.frames == describeFrames(swapped) {
				p.gives(swapped, rows)
			} else {
				p.gives(c.truth, rows)
			}
			p := s.parse(piped, c.owners)
			if p.complaint != "" {
				p = s.parse(pulled, c.owners+p.advice())
			}
			p.gives(c.truth, rows).complains()
		})
	}
}

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestRecordingsOpenWholeAndQuietly(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for i, pattern := range []string{"black", "white", "snow", "smpte", "zone-plate kx2=20 ky2=20 kt=1"} {
		frame := frameOf([]string{"rggb10p", "rggb12p", "rggb14lsb", "rggb10ipu3"}[i%4], 320, 240, 0)
		s.run(fmt.Sprintf("gst-launch-1.0 -fq videotestsrc pattern=%s num-buffers=%d ! video/x-bayer,format=rggb,width=320,height=240 ! "+
			"bayerpack ! video/x-bayer,format=%v ! filesink location=in", pattern, 8+4*i, frame.Format))
		for _, route := range []string{pulled, piped} {
			s.parse(route, fmt.Sprintf("format=%v width=320 height=240", frame.Format)).gives(frame, []byte(read(t, s.folder+"/in"))).complains()
		}
	}
}

func TestADumpSplitAtAnyByteIsOneStream(t *testing.T) {
	t.Parallel()
	s, truth := newShell(t), dumpOf("rggb10p", 320, 240, 0, 6)
	file, rows, _ := truth.build()
	for _, size := range []int{65536, 150000, 2 * 96000} {
		s.writeList(slices.Collect(slices.Chunk(file, size))...)
		s.parse(listed, "format=rggb10p width=320 height=240").gives(truth.Frame, rows).complains()
	}
}

func TestEachFileOfAListStandsAlone(t *testing.T) {
	t.Parallel()
	s, truth := newShell(t), dumpOf("rggb10p", 320, 240, 416, 3)
	_, rows, frames := truth.build()
	s.writeList(frames[0], frames[1][:5000], frames[1], frames[2])
	s.parse(listed, "format=rggb10p width=320 height=240").gives(truth.Frame, rows).complains("WARNING", "5000 of 99840")

	header := noise(100)
	s.writeList(slices.Concat(header, frames[0], frames[1]), slices.Concat(header, frames[2]))
	s.parse(listed, "format=rggb10p width=320 height=240 file-offset=100").gives(truth.Frame, rows).complains()
}

func TestAPipeThatStartsBlackIsMendedOnceItShowsAPicture(t *testing.T) {
	t.Parallel()
	s, truth := newShell(t), dumpOf("rggb10p", 640, 480, 832, 12)
	file, rows, frames := truth.build()
	black := make([]byte, 3*len(frames[0]))
	s.write("in", slices.Concat(black, file))
	said := "format=rggb10p width=640 height=480"
	p := s.parse(piped, said).complains("WARNING", "stride=832")
	if p.frames != describeFrames(truth.Frame) || !bytes.HasSuffix(p.data, rows[len(rows)/2:]) {
		t.Errorf("the last frames are wrong, as %s", p.frames)
	}
	s.parse(piped, said+p.advice()).gives(truth.Frame, slices.Concat(black, rows)).complains()
	s.parse(pulled, said).gives(truth.Frame, slices.Concat(black, rows)).complains()
}

func TestNothingToldAndNoPictureIsAnError(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for _, file := range [][]byte{noise(300000), make([]byte, 300000), {1, 2, 3}, {}} {
		s.write("in", file)
		for _, route := range []string{pulled, piped} {
			if p := s.parse(route, ""); len(file) > 3 {
				p.complains("ERROR", "Set the format, width and height")
			} else {
				p.complains("ERROR", "rawbayerparse0")
			}
		}
	}
}

func TestWhatIsMendedDownstreamOrMeantAsACropIsNotWarnedOf(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	file, _, _ := dumpOf("rggb16le", 320, 240, 704, 1).build()
	s.write("in", file)
	s.parse(pulled, "format=RG10 width=320 height=240 ! queue ! bayerunpack input-format=rggb16le").complains()
	s.parse(pulled, "format=rggb16le width=352 height=240 ! bayerunpack crop-right=32").complains()
	const offset = 10*704 + 40
	s.parse(pulled, fmt.Sprint("format=rggb16le width=200 height=100 stride=704 frame-size=168960 offset=", offset)).
		gives(frameOf("rggb16le", 200, 100, 704), file[offset:][:100*704]).complains()
}

func TestAReaderThatCannotReadTheFramesIsExplained(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	for _, c := range []struct{ format, more, reader, says, mended string }{
		{"rggb", "stride=72", "bayer2rgb", "72 bytes apart, but bayer2rgb reads them 64 apart. Put bayerunpack before it", "bayerunpack ! bayer2rgb"},
		{"rggb", "width=62", "queue ! bayer2rgb", "Put bayerunpack before it", "bayerunpack ! bayer2rgb"},
		{"rggb10p", "", "bayer2rgb", "Put bayerunpack before it", "bayerunpack ! bayer2rgb"},
		{"mono", "", "bayer2rgb ! videoconvert", "Put bayerunpack in its place", "bayerunpack ! videoconvert"},
		{"mono10p", "", "videoconvert", "Put bayerunpack before it", "bayerunpack ! videoconvert"},
		{"mono", "stride=72", "videoconvert", "Put bayerunpack before it", "bayerunpack ! videoconvert"},
		{"rggb", "", "videoconvert", "Put bayerconvert, or bayerunpack ! bayer2rgb, before it", "bayerconvert ! videoconvert"},
		{"rggb10p", "", "video/x-bayer,format=bggr10p ! bayerunpack", "Correct the filter", "video/x-bayer,format=rggb10p ! bayerunpack"},
		{"rggb", "", "bayer2rgb", "", ""},
		{"mono16be", "", "videoconvert", "", ""},
	} {
		stride := frameOf(c.format, 64, 48, 0).Stride
		_, _ = fmt.Sscanf(c.more, "stride=%d", &stride)
		_, _ = fmt.Sscanf(c.more, "width=%d", &stride)
		s.write("in", make([]byte, stride*48))
		said, reader := fmt.Sprintf("format=%s width=64 height=48 %s ! ", c.format, c.more), c.reader
		if c.says != "" {
			s.parse(piped, said+reader).complains("ERROR", "rawbayerparse0", c.says)
			reader = c.mended
		}
		if p := s.parse(pulled, said+reader).complains(); len(p.data) < 62*48 {
			t.Errorf("%s gave %d bytes", p.script, len(p.data))
		}
	}
}

func TestComp1OffsetReplaysACamerasRecording(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.write("in", []byte{0x10, 0x34, 0x56, 0x78, 0x99, 0xbc, 0xde, 0xf0})
	for property, want := range map[string]int{"": 5520, "comp1-offset=0": 5520 - 2048} {
		p := s.parse(pulled, "format=rggb16comp1 width=8 height=1 "+property+" ! bayerunpack").complains()
		if len(p.data) != 16 || int(p.data[0])|int(p.data[1])<<8 != want {
			t.Errorf("%s gave %x, want %d first", p.script, p.data, want)
		}
	}
}
