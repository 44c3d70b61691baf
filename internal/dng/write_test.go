package dng

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"bayerunpack/unpack"
)

func TestRoundTrip(t *testing.T) {
	for i, in := range unpack.Formats() {
		for _, packed := range []bool{false, true} {
			h := testHeader()
			h.Format, h.Model = StoredFormat(in, packed), strings.Repeat("m", 1+3*i)
			h.Black, h.White = []int{0, 4096, 1001}[i%3], []int{65535, 64000, 8192, 65535}[i%4]
			if i%2 == 0 || in.Order == unpack.Mono {
				h.Matrix = Identity
			}
			if in.Order == unpack.Mono {
				h.RedGain, h.BlueGain = 0, 0
			}
			want := File{
				Frame: unpack.Frame{Format: h.Format, Width: 7, Height: 5, Stride: h.Format.RowBytes(7), Offset: h.Size()},
				Tags:  h.Tags, Size: int64(h.FileSize()),
			}
			if got := mustRead(t, mustWrite(t, h)); got != want || h.Format.Depth != in.Depth {
				t.Errorf("%v: got %+v, want %+v", in, got, want)
			}
		}
	}
}

func TestAMatrixThatTintsWhiteKeepsItsColours(t *testing.T) {
	h := testHeader()
	h.Matrix = Matrix{{1.9, -0.4, -0.2}, {-0.3, 1.3, -0.2}, {0.1, -0.7, 1.7}}
	whole := func(t Tags) Matrix { return t.Matrix.times(diagonal([3]float64{t.RedGain, 1, t.BlueGain})) }
	checkMatrix(t, whole(mustRead(t, mustWrite(t, h)).Tags), whole(h.Tags), 1e-5)
}

func TestOnlyTheNeutralFollowsTheGains(t *testing.T) {
	h := testHeader()
	h.Daylight = [2]float64{2, 1.5}
	before := h.colourTags(t)
	h.RedGain, h.BlueGain = 1.25, 2.5
	after := h.colourTags(t)
	if before.cameraFromXYZ != after.cameraFromXYZ || before.forward != after.forward || before.neutral == after.neutral {
		t.Errorf("%+v became %+v", before, after)
	}
	// The specification wants a balanced white to give D50.
	if got := after.forward.apply(white); math.Abs(got[0]-0.9642)+math.Abs(got[1]-1)+math.Abs(got[2]-0.8252) > 0.001 {
		t.Errorf("white gives %v", got)
	}
	if got := mustRead(t, mustWrite(t, h)).Tags; got != h.Tags {
		t.Errorf("got %+v, want %+v", got, h.Tags)
	}
}

func (h *Header) colourTags(t *testing.T) calibration {
	t.Helper()
	c, err := h.check()
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestBadHeaders(t *testing.T) {
	for want, spoil := range map[string]func(*Header){
		"cannot hold grbg12p":  func(h *Header) { h.Format.Packing = unpack.CSI2 },
		"is empty":             func(h *Header) { h.Width = 0 },
		"level 4096 at 12":     func(h *Header) { h.White = 4100 },
		"red gain of 0":        func(h *Header) { h.RedGain = 0 },
		"blue gain of NaN":     func(h *Header) { h.BlueGain = math.NaN() },
		"needs an inverse":     func(h *Header) { h.Matrix[1] = h.Matrix[0] },
		"that gives white":     func(h *Header) { h.Matrix = diagonal([3]float64{1, -1, 1}) },
		"header needs 1664 by": func(h *Header) { h.Model = strings.Repeat("m", 500) },
	} {
		h, dst := testHeader(), make([]byte, 1024)
		spoil(&h)
		if err := h.Write(dst); err == nil || !strings.Contains(err.Error(), want) || !bytes.Equal(dst, make([]byte, 1024)) {
			t.Errorf("got %v, want %q and nothing written", err, want)
		}
	}
}

func TestTimeCodes(t *testing.T) {
	for _, c := range []struct {
		frame    int64
		num, den int
		want     string // frames, seconds, minutes, hours
	}{
		{0, 25, 1, "00000000"}, {24, 25, 1, "24000000"}, {25*(12*3600+34*60+56) + 19, 25, 1, "19563412"},
		{30, 30000, 1001, "00010000"}, {24 * 3600 * 24, 24, 1, "00000000"}, {7, 1, 10, "00100100"},
		{58, 60, 1, "29000000"}, {59, 60, 1, "29800000"}, {49, 50, 1, "24000080"}, {119, 120, 1, "29000000"},
	} {
		if got := fmt.Sprintf("%x", timeCodeAt(c.frame, c.num, c.den).bytes(c.num, c.den)); got != c.want+"00000000" {
			t.Errorf("%+v: got %s", c, got)
		}
	}
	if got := (TimeCode{Frames: 2, Minutes: 1, DropFrame: true}).bytes(30000, 1001); got != [8]byte{0x42, 0, 1} {
		t.Errorf("got %x", got)
	}
}

func TestClockShowsLostFramesButNoJitter(t *testing.T) {
	var clock Clock
	var got []int
	for _, milliseconds := range []time.Duration{80, 125, 135, 200, 400, -1, 480} {
		got = append(got, clock.Next(milliseconds*time.Millisecond, 25, 1).Frames)
	}
	if fmt.Sprint(got) != "[2 3 4 5 10 11 12]" {
		t.Errorf("got %v", got)
	}
}

func TestWriteDoesNotAllocate(t *testing.T) {
	h := testHeader()
	h.GainMap = new(GainMap)
	dst := make([]byte, h.Size())
	if allocations := testing.AllocsPerRun(5, func() { _ = h.Write(dst) }); allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
