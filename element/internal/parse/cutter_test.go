package parse

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/unpack"
)

// feeder stands in for the base class: it holds bytes until the cutter has what it needs.
type feeder struct {
	*testing.T
	cutter   *cutter
	chunk    gstbridge.Chunk
	need     int
	frames   [][]byte
	numbers  []int64
	messages []string
	err      error
}

func newFeeder(t *testing.T, s settings, input gstbridge.ByteStream) *feeder {
	f := &feeder{T: t}
	told, err := s.check()
	f.cutter, f.err = newCutter(told, input, f, 0, 0), err
	return f
}

func (f *feeder) Warn(err error) { f.messages = append(f.messages, "warning: "+err.Error()) }

func (f *feeder) Inform(format string, args ...any) {
	f.messages = append(f.messages, fmt.Sprintf(format, args...))
}

func (f *feeder) feed(data []byte, isLast bool) {
	f.chunk.Data, f.chunk.Last, f.chunk.IsEnd = append(f.chunk.Data, data...), isLast, isLast
	for f.err == nil && len(f.chunk.Data) > 0 && (isLast || len(f.chunk.Data) >= f.need) {
		var cut gstbridge.Cut
		cut, f.err = f.cutter.cut(f.chunk)
		if f.need = cut.Need; cut.Consumed == 0 {
			return
		}
		if cut.Consumed > len(f.chunk.Data) || cut.Offset+cut.Size > cut.Consumed || cut.Size < 0 {
			f.Fatalf("%+v overruns %d bytes", cut, len(f.chunk.Data))
		}
		if cut.Size > 0 {
			if frame := f.cutter.part.Frame; frame.Validate() != nil || cut.Offset+cut.Size < frame.MinSize() {
				f.Fatalf("%+v does not hold %+v", cut, frame)
			}
			f.frames, f.numbers = append(f.frames, f.chunk.Data[cut.Offset:][:cut.Size]), append(f.numbers, cut.Stamp.Number)
		}
		f.chunk.Position, f.chunk.Data = f.chunk.Position+int64(cut.Consumed), f.chunk.Data[cut.Consumed:]
	}
}

// feedIn feeds a whole stream in pieces whose sizes repeat.
func (f *feeder) feedIn(stream, sizes []byte) {
	for i := 0; len(stream) > 0 && len(sizes) > 0; i++ {
		size := min(int(sizes[i%len(sizes)])+1, len(stream))
		f.feed(stream[:size], false)
		stream = stream[size:]
	}
	f.feed(stream, true)
}

// However the bytes arrive, each frame must be cut once, from its own place.
func FuzzFraming(f *testing.F) {
	f.Add(uint8(8), uint8(2), uint8(0), uint8(0), uint8(0), uint8(0), uint16(0), []byte{1, 7, 200})
	f.Add(uint8(5), uint8(3), uint8(2), uint8(9), uint8(4), uint8(77), uint16(31), []byte{255, 0, 90})
	f.Fuzz(func(t *testing.T, width, height, padding, offset, trailer, fileOffset uint8, start uint16, sizes []byte) {
		if width == 0 || height == 0 {
			return
		}
		s := settings{format: "rggb10p", width: int(width), height: int(height), offset: int(offset), fileOffset: int(fileOffset), hasOffset: true}
		s.stride = unpack.Format{Depth: 10, Packing: unpack.CSI2}.RowBytes(s.width) + int(padding)
		s.frameSize = s.offset + s.stride*s.height + int(trailer)
		stream := make([]byte, int(start)+s.fileOffset+4*s.frameSize)
		for i := range stream {
			stream[i] = byte(i * i >> 3)
		}
		feeder := newFeeder(t, s, gstbridge.ByteStream{})
		feeder.chunk.Position = int64(start)
		feeder.feedIn(stream[start:], sizes)

		first := (max(int(start)-s.fileOffset, 0) + s.frameSize - 1) / s.frameSize
		if want := (len(stream)-s.fileOffset)/s.frameSize - first; feeder.err != nil || len(feeder.frames) != want {
			t.Fatalf("got %d of %d frames: %v", len(feeder.frames), want, feeder.err)
		}
		for i, frame := range feeder.frames {
			if want := stream[s.fileOffset+(first+i)*s.frameSize+s.offset:][:s.stride*s.height]; feeder.numbers[i] != int64(first+i) || !bytes.Equal(frame, want) {
				t.Fatalf("frame %d is wrong, or is numbered %d", first+i, feeder.numbers[i])
			}
		}
	})
}

// Any bytes give frames that fit their caps, and the same ones however they arrive.
func FuzzStream(f *testing.F) {
	pgm := "P5 4 2 255\nabcdefgh"
	npy := "\x93NUMPY\x01\x00\x35\x00{'descr':'<u2','fortran_order':False,'shape':(2,2,5)}"
	f.Add([]byte(pgm+"\n"+pgm+"rubbish P5 P5#\n2 2 999 12345678"+pgm[:15]), []byte{0, 3}, uint8(0), uint8(0), false)
	f.Add([]byte(npy+string(make([]byte, 40))+npy+"cut off"), []byte{9}, uint8(4), uint8(0), true)
	f.Add([]byte("II*\x00\x08\x00\x00\x00\x00\x00\x00\x00\x00\x00 and samples"), []byte{2}, uint8(4), uint8(2), false)
	f.Fuzz(func(t *testing.T, stream, sizes []byte, width, height uint8, sendsFiles bool) {
		s := settings{width: int(width), height: int(height)}
		if height > 0 {
			s.format = "rggb"
		}
		pieces, whole := newFeeder(t, s, gstbridge.ByteStream{SendsFiles: sendsFiles}), newFeeder(t, s, gstbridge.ByteStream{})
		pieces.feedIn(stream, sizes)
		whole.feed(stream, true)
		isDescribed := func(f *feeder) bool { return f.cutter.part != nil && f.cutter.part.header.Kind != "" }
		if !sendsFiles && height == 0 && isDescribed(pieces) && isDescribed(whole) && !slices.EqualFunc(pieces.frames, whole.frames, bytes.Equal) {
			t.Fatalf("in pieces %q, but whole %q", pieces.frames, whole.frames)
		}
	})
}

// A frame's time leads back to it, and the moment before does not.
func FuzzTimeline(f *testing.F) {
	f.Add(uint16(0), int32(25), int32(1))
	f.Add(uint16(31), int32(30000), int32(1001))
	for frame := range uint16(6) {
		f.Add(frame, int32(25), int32(2))
		f.Add(frame, int32(0), int32(2))
	}
	f.Fuzz(func(t *testing.T, frame uint16, num, den int32) {
		if num < 0 || den < 1 {
			return
		}
		line := timeline{rate: gstbridge.Fraction{Num: int(num), Den: int(den)}, start: 17, period: 100}
		if den%2 == 0 {
			line.times = &[]time.Duration{0, 7, 500, 501}
		}
		if time := int64(line.timeOf(int64(frame))); time > 0 && num <= 1e9 {
			if got := line.convert(time, gstbridge.Nanoseconds, gstbridge.Bytes); got != 17+100*int64(frame) {
				t.Fatalf("frame %d at %d ns converts to byte %d", frame, time, got)
			}
			if got := line.convert(time-1, gstbridge.Nanoseconds, gstbridge.Frames); got != int64(frame)-1 {
				t.Fatalf("just before frame %d is frame %d", frame, got)
			}
		}
		if got := line.convert(math.MaxInt64, gstbridge.Frames, gstbridge.Bytes); got != -1 {
			t.Fatalf("an overflow gave %d", got)
		}
	})
}
