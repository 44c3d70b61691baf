package header

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"
	"time"

	"bayerunpack/unpack"
)

const (
	serMagic = "LUCAM-RECORDER"
	serSize  = 178

	serTimeSize = 8
	serTick     = 100 * time.Nanosecond
	// maxTimes is the most frames that keep times of their own. More share their mean rate.
	maxTimes = 1 << 20
)

var serOrders = map[int32]unpack.Order{0: unpack.Mono, 8: unpack.RGGB, 9: unpack.GRBG, 10: unpack.GBRG, 11: unpack.BGGR}

type serFields struct{ Camera, Colour, ByteOrder, Width, Height, Bits, Frames int32 }

func readSER(r io.ReaderAt, length int64) (Header, error) {
	start, err := readUpTo(r, 0, serSize)
	switch known := min(len(start), len(serMagic)); {
	case err != nil:
		return Header{}, err
	case string(start[:known]) != serMagic[:known]:
		return Header{}, ErrNone
	case len(start) < serSize:
		return Header{}, cutOff(SER, serSize)
	}
	var fields serFields
	if _, err = binary.Decode(start[len(serMagic):], binary.LittleEndian, &fields); err != nil {
		return Header{}, err
	}
	h := Header{Kind: SER, Start: serSize, Frames: int64(fields.Frames)}
	if h.Formats, err = fields.formats(); err != nil {
		return h, err
	}
	plain := h.Formats[0]
	if fields.Frames == 0 {
		return h, fmt.Errorf("the SER header gives 0 frames, as when a recording is broken off. To read what is there, "+
			"give rawbayerparse format=%v width=%d height=%d file-offset=%d", plain, fields.Width, fields.Height, serSize)
	}
	if err = h.setSize(int64(fields.Width), int64(fields.Height), plain.RowBytes(1), unpack.MaxSide); err != nil {
		return h, err
	}
	// Writers often give 16 bits whatever the depth, and mono whatever the sensor.
	h.Tolerated = formatsLike(plain, func(f unpack.Format) bool {
		return (f.Order == plain.Order || plain.Order == unpack.Mono) && (f.Depth == 8) == (plain.Depth == 8) && (f.Depth == 8 || IsWords(f))
	})
	h.Tail = serTimeSize * h.Frames
	if length >= 0 && length < h.End+h.Tail {
		h.End, h.Tail = max(h.End, length), 0
		return h, nil
	}
	err = h.readTimes(r)
	if length == h.End+h.Tail {
		h.End, h.Tail = length, 0
	}
	return h, err
}

// formats leaves to the pixels what writers differ on: the sense of the byte-order
// flag, and at which end of its word a sample sits.
func (s serFields) formats() ([]unpack.Format, error) {
	order, isKnown := serOrders[s.Colour]
	switch {
	case !isKnown:
		return nil, fmt.Errorf("the SER header gives colour %d, which is neither mono (0) nor a Bayer mosaic (8 to 11). Record in RAW8 or RAW16", s.Colour)
	case s.Bits < 1 || s.Bits > 16:
		return nil, fmt.Errorf("the SER header gives %d bits a sample, which is not from 1 to 16", s.Bits)
	case s.Bits <= 8:
		return []unpack.Format{{Order: order, Depth: 8}}, nil
	}
	// Most writers mean little-endian by 0, though the specification says the opposite.
	packings := []unpack.Packing{unpack.LittleEndian, unpack.BigEndian}
	if s.ByteOrder != 0 {
		slices.Reverse(packings)
	}
	var formats []unpack.Format
	for _, packing := range packings {
		formats = append(formats, unpack.Format{Order: order, Depth: int(s.Bits+1) &^ 1, Packing: packing}, unpack.Format{Order: order, Depth: 16, Packing: packing})
	}
	return slices.Compact(formats), nil
}

// readTimes reads those after the last frame, if they are at hand and run forwards.
func (h *Header) readTimes(r io.ReaderAt) error {
	count := int(min(h.Frames, maxTimes))
	last, err := readUpTo(r, h.End+h.Tail-serTimeSize, serTimeSize)
	if h.HasUnreadTimes = len(last) < serTimeSize; h.HasUnreadTimes || count < 2 {
		return err
	}
	data, err := readUpTo(r, h.End, count*serTimeSize)
	if len(data) < count*serTimeSize {
		return err
	}
	since := func(ticks []byte) time.Duration {
		// A time before the first wraps round to a huge one.
		passed := binary.LittleEndian.Uint64(ticks) - binary.LittleEndian.Uint64(data)
		if passed > math.MaxInt64/2/uint64(serTick) {
			return -1
		}
		return time.Duration(passed) * serTick
	}
	whole := since(last)
	if whole < serTick*time.Duration(h.Frames-1) {
		return nil
	}
	h.RateNum, h.RateDen = rateOf(float64(h.Frames-1) / whole.Seconds())
	times := make([]time.Duration, count)
	for i := 1; i < count; i++ {
		// A coarse clock gives several frames one time, and then the mean rate is better.
		if times[i] = since(data[i*serTimeSize:]); times[i] <= times[i-1] {
			return nil
		}
	}
	if h.Frames <= maxTimes {
		h.Times = times
	}
	return nil
}

// rateOf gives frames a second as a fraction, to four figures or so.
func rateOf(rate float64) (num, den int) {
	for den = 1; rate*float64(den) < 1000 && den < 1e9; {
		den *= 10
	}
	num = max(int(math.Round(rate*float64(den))), 1)
	for _, factor := range []int{2, 5} {
		for num%factor == 0 && den%factor == 0 {
			num, den = num/factor, den/factor
		}
	}
	return num, den
}
