package header

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
	"strings"

	"bayerunpack/unpack"
)

const pgmMagic = "P5"

func isSpace(b byte) bool { return strings.IndexByte(" \t\n\v\f\r", b) >= 0 }

// pgmText reads a header's bytes. A comment reads as the line end that closes it.
type pgmText struct {
	*bufio.Reader
	position int64
	last     byte
}

func (t *pgmText) next() (byte, error) {
	for inComment := false; ; {
		b, err := t.ReadByte()
		switch {
		case errors.Is(err, io.EOF) && t.position >= maxText:
			return 0, damaged("the PGM header is over the limit of %d bytes", maxText)
		case errors.Is(err, io.EOF):
			return 0, cutOff(PGM, t.position+1)
		case err != nil:
			return 0, err
		}
		t.position++
		if inComment = (inComment || b == '#') && b != '\n' && b != '\r'; !inComment {
			t.last = b
			return b, nil
		}
	}
}

// number reads spaces, digits and the one space after them: a sample may be a space too.
func (t *pgmText) number() (value int64, err error) {
	for digits := 0; ; {
		b, err := t.next()
		switch {
		case err != nil:
			return 0, err
		case b >= '0' && b <= '9' && value >= math.MaxInt64/10:
			return 0, damaged("the PGM header has a number that is too large for any picture")
		case b >= '0' && b <= '9':
			value, digits = value*10+int64(b-'0'), digits+1
		case !isSpace(b):
			return 0, ErrNone
		case digits > 0:
			return value, nil
		}
	}
}

// netpbmNumbers reads the width, the height and the maxval that follow a magic of two bytes.
func netpbmNumbers(r io.ReaderAt) (text *pgmText, numbers [3]int64, err error) {
	const start = int64(len(pgmMagic))
	text = &pgmText{Reader: bufio.NewReaderSize(io.NewSectionReader(r, start, maxText-start), 256), position: start}
	if first, _ := text.Peek(1); len(first) == 0 || !isSpace(first[0]) && first[0] != '#' {
		return nil, numbers, ErrNone
	}
	for i := 0; i < len(numbers) && err == nil; i++ {
		numbers[i], err = text.number()
	}
	return text, numbers, err
}

func readPGM(r io.ReaderAt, length int64) (h Header, err error) {
	text, numbers, err := netpbmNumbers(r)
	if err != nil {
		return h, err
	}
	width, height, maxval := numbers[0], numbers[1], numbers[2]
	if maxval < 1 || maxval > math.MaxUint16 {
		return h, fmt.Errorf("the PGM header gives a maxval of %d, which is not from 1 to 65535", maxval)
	}
	plain := unpack.Format{Order: unpack.Mono, Depth: 8}
	if maxval > math.MaxUint8 {
		plain.Packing, plain.Depth = unpack.BigEndian, (bits.Len64(uint64(maxval))+1)&^1
	}
	h = Header{Kind: PGM, Start: text.position, Frames: 1}
	h.Formats = formatsLike(plain, func(f unpack.Format) bool { return f.Depth == plain.Depth && f.Packing == plain.Packing })
	if maxval != 1<<plain.Depth-1 {
		h.Levels.White = int(maxval) << (16 - plain.Depth)
	}
	if plain.Depth == 16 {
		// Writers often give a maxval of 65535 whatever the depth.
		h.Tolerated = formatsLike(plain, func(f unpack.Format) bool { return f.Packing == plain.Packing })
	}
	if err = h.setSize(width, height, plain.RowBytes(1), unpack.MaxSide); err != nil {
		return h, err
	}
	spare, err := text.spareBytes(r, h.End, length)
	h.Start, h.End = h.Start+spare, h.End+spare
	return h, err
}

// spareBytes returns how far the header's last line goes on past the one space
// that should end it, as with CR LF. Samples may look the same, so they count as
// samples where the picture then ends just as the file does, or as the next starts.
func (t *pgmText) spareBytes(r io.ReaderAt, end, length int64) (int64, error) {
	const mostSpare = 16
	if t.last == '\n' || length >= 0 && length <= end {
		return 0, nil
	}
	size := int(min(mostSpare, end-t.position))
	line, _ := t.Peek(size)
	rest := bytes.TrimPrefix(bytes.TrimLeft(line, " \t"), []byte("\r"))
	switch {
	case len(rest) == 0 && len(line) < size:
		return 0, cutOff(PGM, t.position+int64(len(line))+1)
	case len(rest) == 0 || rest[0] != '\n':
		return 0, nil
	}
	spare := int64(len(line) - len(rest) + 1)
	if length == end+spare {
		return spare, nil
	}
	next, err := readUpTo(r, end, len(pgmMagic))
	switch isCut := len(next) < len(pgmMagic) && strings.HasPrefix(pgmMagic, string(next)); {
	case err != nil, string(next) == pgmMagic, length >= 0 && length < end+spare:
		return 0, err
	case isCut:
		return 0, cutOff(PGM, end+int64(len(next))+1)
	}
	return spare, nil
}
