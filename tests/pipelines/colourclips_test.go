package pipelines

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

const ownTuning = `algorithms:
  - rpi.black_level: {black_level: 3840}
  - rpi.awb: {ct_curve: [3000, 0.8, 0.4, 6000, 0.5, 0.7]}
  - rpi.ccm: {ccms: [{ct: 3000, ccm: [1.9, -0.6, -0.3, -0.5, 2, -0.5, 0, -1, 2]}, {ct: 6000, ccm: [1.6, -0.4, -0.2, -0.3, 1.5, -0.2, 0.1, -0.7, 1.6]}]}
  - rpi.alsc: {luminance_strength: %g, luminance_lut: [%s]}
`

// ownCamera writes own.yaml, whose lens darkens the picture from left to right.
func (s shell) ownCamera(strength float64) tunedCamera {
	var row string
	for column := range 16 {
		row += fmt.Sprint(1+float64(column)/15, ",")
	}
	s.write("own.yaml", fmt.Appendf(nil, ownTuning, strength, strings.Repeat(row, 12)))
	return readTunedCamera(s.T, s.folder+"/own.yaml")
}

func TestColourBarsLeaveNoTrace(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	scene, bars := s.ownCamera(0.5).shoot(4000, false, simulatedChart), []byte(nil)
	for i := range simulatedWidth * simulatedHeight {
		x, y := i%simulatedWidth, i/simulatedWidth
		isOn := [...]string{"11001100", "11110000", "10101010"}[x%2+y%2][x*8/simulatedWidth] - '0'
		bars = binary.LittleEndian.AppendUint16(bars, 65535*uint16(isOn))
	}
	for _, tuning := range []string{"none", "own.yaml"} {
		lastFrame := func(barFrames int) string {
			s.run("gst-launch-1.0 -q " + s.simulatedSource(slices.Concat(bytes.Repeat(bars, barFrames), bytes.Repeat(scene, 60)), false) +
				"bayerconvert tuning=" + tuning + " ! video/x-raw,format=RGB,width=160,height=120 ! multifilesink location=last.rgb")
			return read(t, s.folder+"/last.rgb")
		}
		if !slices.EqualFunc([]byte(lastFrame(30)), []byte(lastFrame(0)), func(a, b byte) bool { return max(a, b)-min(a, b) <= 3 }) {
			t.Errorf("with tuning=%s, the bars change how the scene ends", tuning)
		}
	}
}

func TestAClipHasOneCalibration(t *testing.T) {
	t.Parallel()
	s := shellWithReader(t, "exiftool", "libimage-exiftool-perl")
	camera := s.ownCamera(1)
	clip := slices.Concat(camera.shoot(3000, false, greyField), bytes.Repeat(camera.shoot(6000, false, greyField), 99))
	for _, tuning := range []string{"none", "own.yaml"} {
		s.run("gst-launch-1.0 -q " + s.simulatedSource(clip, false) + "dngenc tuning=" + tuning + " ! multifilesink location=%02d.dng")
		s.expect("exiftool -T -ColorMatrix1 -ForwardMatrix1 -BaselineExposure 00.dng 15.dng 99.dng | uniq | wc -l", "1")
	}
	var first, last [3]float64
	tags := s.run("exiftool -T -validate -BlackLevel -AsShotNeutral 00.dng 99.dng")
	_, err := fmt.Sscanf(tags, "OK 3840 %g %g %g\nOK 3840 %g %g %g", &first[0], &first[1], &first[2], &last[0], &last[1], &last[2])
	if err != nil || math.Abs(first[0]-0.8)+math.Abs(first[2]-0.4)+math.Abs(last[0]-0.5)+math.Abs(last[2]-0.7) > 0.005 {
		t.Errorf("the tags are\n%s", tags)
	}

	// The specification's GainMap opcode, as often as a block has places.
	var list struct {
		Count   uint32
		Opcodes [4]struct {
			ID, Version, Flags, Bytes uint32
			Area                      [8]uint32
			Rows, Columns             uint32
			Spacing, Origin           [2]float64
			Planes                    uint32
			Gains                     [25][33]float32
		}
	}
	s.run("exiftool -b -OpcodeList2# 99.dng >opcodes")
	if _, err := binary.Decode([]byte(read(t, s.folder+"/opcodes")), binary.BigEndian, &list); err != nil || list.Count != 4 {
		t.Fatalf("%d opcodes (%v)", list.Count, err)
	}
	for i, op := range list.Opcodes {
		area, gains := [8]uint32{uint32(i / 2), uint32(i % 2), simulatedHeight, simulatedWidth, 0, 1, 2, 2}, op.Gains[7]
		if op.ID != 9 || op.Area != area || op.Spacing != [2]float64{1.0 / 24, 1.0 / 32} || [3]float32{gains[0], gains[16], gains[32]} != [3]float32{1, 1.5, 2} {
			t.Errorf("opcode %d is %d, over %v, with gains %v", i, op.ID, op.Area, gains)
		}
	}
}

func TestARawDeveloperStartsFromBayerconvertsPicture(t *testing.T) {
	t.Parallel()
	s := shellWithReader(t, "rawtherapee-cli", "rawtherapee")
	camera := s.ownCamera(0)
	frame := camera.shoot(3500, false, simulatedChart)
	s.run("gst-launch-1.0 -q " + s.simulatedSource(frame, false) + "dngenc tuning=own.yaml ! filesink location=tuned.dng")
	// This clip starts under a lamp, and ends under a blue sky.
	lamp := camera.shoot(3000, false, greyField)
	camera.Whites = []float64{0, 0.4, 0.9}
	clip := slices.Concat(lamp, bytes.Repeat(camera.shoot(9000, false, greyField), 70))
	s.run("gst-launch-1.0 -q " + s.simulatedSource(clip, false) + "dngenc black-level=3840 ! multifilesink location=sky.dng")
	s.run(`HOME=$PWD XDG_CONFIG_HOME=$PWD XDG_CACHE_HOME=$PWD rawtherapee-cli -n -b8 -c tuned.dng sky.dng`)
	if grey := meanAround(s.picture("sky.png"), 100, 100, 2); slices.Max(grey[:])-slices.Min(grey[:]) > 2 {
		t.Errorf("the clip ends with a grey of %.0f", grey)
	}
	// RawTherapee cuts four pixels from each edge.
	cut := simulatedCorners
	for i := range cut {
		cut[i] -= 4 + 4i
	}
	theirs := chartError(s.picture("tuned.png"), cut, undoSRGB)
	ours := chartError(s.developed(s.simulatedSource(frame, false)+"bayerconvert tuning=own.yaml"), simulatedCorners, undoSRGB)
	replayed := chartError(s.developed("filesrc location=tuned.dng ! rawbayerparse ! bayerconvert"), simulatedCorners, undoSRGB)
	if max(theirs, ours, replayed) > 1 {
		t.Errorf("the chart's error is %.2f in RawTherapee, %.2f directly and %.2f replayed", theirs, ours, replayed)
	}
}
