package header

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// ser returns a header, so many bytes of frames, and times in ticks after some day in 2024.
func ser(colour, flag, width, height, bits, frames int32, held int, ticks ...int64) []byte {
	file, _ := binary.Append([]byte("LUCAM-RECORDER"), binary.LittleEndian, []int32{0, colour, flag, width, height, bits, frames})
	file = append(file, make([]byte, 3*40+2*8+held)...)
	for _, tick := range ticks {
		file = binary.LittleEndian.AppendUint64(file, uint64(638400000000000000+tick))
	}
	return file
}

func readWhole(file []byte) (Header, error) { return Read(bytes.NewReader(file), int64(len(file))) }

func TestReadsSER(t *testing.T) {
	for want, file := range map[string][]byte{
		"[mono] 4 0/0 []":              ser(0, 0, 4, 2, 8, 3, 24),
		"[rggb] 4 25/1 [0s 30ms 80ms]": ser(8, 1, 4, 2, 8, 3, 24, 0, 300000, 800000),
		// The clock is too coarse, runs backwards, stands still, or is cut off.
		"[grbg] 4 125/1 []": ser(9, 0, 4, 2, 8, 3, 24, 0, 0, 160000),
		"[gbrg] 4 0/0 []":   ser(10, 0, 4, 2, 8, 3, 24, 0, 5, -5),
		"[bggr] 4 0/0 []":   ser(11, 0, 4, 2, 6, 3, 24, 0, 0, 0),
		"[rggb] 4 0/0 []":   ser(8, 0, 4, 2, 8, 3, 24, 0, 5),

		"[rggb12le rggb16le rggb12be rggb16be] 8 1/4 [0s 4s 8s]": ser(8, 0, 4, 2, 12, 3, 48, 0, 4e7, 8e7),
		"[bggr16be bggr16le] 8 0/0 []":                           ser(11, 1, 4, 2, 16, 3, 48),
	} {
		h, err := readWhole(file)
		whole, rest := h.Count(int64(len(file)))
		got := fmt.Sprintf("%v %d %d/%d %v", h.Formats, h.Stride, h.RateNum, h.RateDen, h.Times)
		if err != nil || got != want || h.Start != 178 || h.End != int64(len(file)) || whole != 3 || rest != 0 {
			t.Errorf("got %s in %+v, want %s: %v", got, h, want, err)
		}
	}
}

func TestRefusesABadSER(t *testing.T) {
	for want, file := range map[string][]byte{
		"SER header is cut off":    ser(0, 0, 4, 2, 8, 1, 0)[:177],
		"SER file is cut off":      ser(0, 0, 4, 2, 16, 1, 15),
		"colour 100":               ser(100, 0, 4, 2, 8, 1, 24),
		"17 bits":                  ser(0, 0, 4, 2, 17, 1, 24),
		"empty frame of -4x2":      ser(0, 0, -4, 2, 8, 1, 24),
		"limit of 32768":           ser(0, 0, 1<<31-1, 1<<31-1, 8, 1, 24),
		"-1 frames":                ser(0, 0, 4, 2, 8, -1, 24),
		"height=2 file-offset=178": ser(0, 0, 4, 2, 8, 0, 24),
	} {
		if _, err := readWhole(file); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := Read(bytes.NewReader([]byte("LUCAM-R")), -1); !errors.As(err, new(*CutOffError)) {
		t.Errorf("a pipe's first bytes gave %v", err)
	}
}

// An accepted file's frames lie within it, and its times and rate can stamp them.
func FuzzSER(f *testing.F) {
	f.Add(ser(8, 0, 4, 2, 12, 3, 48, 0, 4e7, 8e7))
	f.Add(ser(0, 1, 1, 1, 8, 2, 2, 0, 1))
	f.Fuzz(func(t *testing.T, file []byte) {
		h, err := readWhole(file)
		if err != nil || h.Kind != SER {
			return
		}
		whole, _ := h.Count(int64(len(file)))
		if whole < 1 || h.Start+whole*int64(h.FrameSize()) > int64(len(file)) {
			t.Errorf("%d frames of %+v", whole, h)
		}
		if h.RateNum < 0 || h.RateNum > 1e8 || h.RateNum > 0 && h.RateDen < 1 || !slices.IsSorted(h.Times) {
			t.Errorf("the times of %+v", h)
		}
	})
}
