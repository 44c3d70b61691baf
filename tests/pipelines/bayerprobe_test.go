package pipelines

import (
	"strings"
	"testing"

	"bayerunpack/internal/probe/scene"
	"bayerunpack/unpack"
)

// The pipeline that bayerprobe prints gives the picture that the plain frame does.
func TestBayerprobesPipeline(t *testing.T) {
	s := newShell(t)
	d := scene.Dump{Frame: unpack.Frame{Format: unpack.Format{Order: unpack.GRBG, Depth: 8}, Width: 320, Height: 240}, Seed: 4, Noise: -1}
	plain := d.Bytes()
	s.write("plain.raw", plain)
	s.run("gst-launch-1.0 -f filesrc location=plain.raw ! rawbayerparse format=grbg width=320 height=240 stride=320 ! bayerconvert ! " +
		"pngenc snapshot=true ! filesink location=want.png")
	d.Frame.Stride, d.Frames, d.Rubbish = 384, 3, true
	once, each := d, d
	once.FileOffset, each.Frame.Offset, each.FrameSize = 100, 17, 94208
	for _, c := range []struct {
		name, options string
		data          []byte
	}{
		{"my dump $HOME*.raw", "", once.Bytes()},
		{`it's "a" \ dump! (1), a=b;.raw`, "", each.Bytes()},
		{"-é.pgm", "", append([]byte("P5 320 240 255\n"), plain...)},
		{"misnamed.raw", "--format BA10 --width 320", plain},
	} {
		s.write(c.name, c.data)
		t.Setenv("DUMP", c.name)
		output := s.run(`rm -f frame.png; bayerprobe ` + c.options + ` -- "$DUMP"`)
		_, arguments, _ := strings.Cut(output, "gst-launch-1.0")
		if log := s.run("gst-launch-1.0" + arguments + " && cmp frame.png want.png"); strings.Contains(log, "WARNING") {
			t.Errorf("%s\n%s", output, log)
		}
	}
}

func TestBayerprobeOnOurChart(t *testing.T) {
	s := newShell(t)
	output := s.run(`bayerprobe "$ROOT"/testdata/chart_rggb10p_480x320.raw`)
	if !strings.Contains(output, "rawbayerparse format=rggb10p width=480 height=320 ") {
		t.Error(output)
	}
	s.expect("bayerprobe --version", "bayerprobe "+strings.TrimSpace(read(t, root+"/element/VERSION")))
}
