package parse

import (
	"math"
	"testing"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

// However the bytes arrive, each frame must be cut once, from its own place.
func FuzzFraming(f *testing.F) {
	f.Add(uint8(8), uint8(2), uint8(0), uint8(0), uint8(0), uint16(0), []byte{1, 7, 200}, int32(25), int32(1))
	f.Add(uint8(5), uint8(3), uint8(2), uint8(9), uint8(4), uint16(31), []byte{255, 0, 90}, int32(30000), int32(1001))
	f.Fuzz(func(t *testing.T, width, height, padding, offset, trailer uint8, start uint16, chunks []byte, num, den int32) {
		frame := unpack.Frame{Format: unpack.Format{Depth: 10, Packing: unpack.CSI2}, Width: int(width), Height: int(height)}
		if frame.Validate() != nil || num < 0 || den < 1 {
			return
		}
		frame.Stride, frame.Offset = frame.Format.RowBytes(frame.Width)+int(padding), int(offset)
		size := frame.Offset + frame.Stride*frame.Height + int(trailer)
		framing := framing{probe.Dump{Frame: frame, FrameSize: size}, gstbridge.Fraction{Num: int(num), Den: int(den)}}

		chunk := gstbridge.Chunk{Position: int64(start)}
		next := (int64(start) + int64(size) - 1) / int64(size)
		for _, arrived := range chunks {
			chunk.Size += int(arrived)
			for cut := framing.cut(chunk); cut.Consumed > 0; cut = framing.cut(chunk) {
				if cut.Consumed > chunk.Size || cut.Offset+cut.Size > cut.Consumed {
					t.Fatalf("%+v overruns %+v", cut, chunk)
				}
				if cut.Size > 0 {
					if chunk.Position+int64(cut.Offset) != next*int64(size)+int64(offset) || cut.Size != frame.Stride*frame.Height {
						t.Fatalf("%+v of %+v is not frame %d", cut, chunk, next)
					}
					next++
				}
				chunk.Position, chunk.Size = chunk.Position+int64(cut.Consumed), chunk.Size-cut.Consumed
			}
		}
		if end := chunk.Position + int64(chunk.Size); next < end/int64(size) {
			t.Fatalf("frame %d of %d bytes was not cut", next, end)
		}

		// A frame's time leads back to it, and the moment before does not.
		if time := int64(framing.timeOf(int64(start))); time > 0 && num <= 1e9 {
			if got := framing.convert(time, gstbridge.Nanoseconds, gstbridge.Frames); got != int64(start) {
				t.Fatalf("frame %d at %d ns converts back to %d", start, time, got)
			}
			if got := framing.convert(time-1, gstbridge.Nanoseconds, gstbridge.Frames); got != int64(start)-1 {
				t.Fatalf("just before frame %d is frame %d", start, got)
			}
		}
		if got := framing.convert(math.MaxInt64, gstbridge.Frames, gstbridge.Bytes); got != -1 {
			t.Fatalf("an overflow gave %d", got)
		}
	})
}
