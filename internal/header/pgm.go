package header

import (
	"bufio"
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

func readPGM(r io.ReaderAt) (h Header, err error) {
	const start = int64(len(pgmMagic))
	text := pgmText{bufio.NewReaderSize(io.NewSectionReader(r, start, maxText-start), 256), start}
	var width, height, maxval int64
	for _, field := range []*int64{&width, &height, &maxval} {
		if *field, err = text.number(); err != nil {
			return h, err
		}
	}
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
	err = h.setSize(width, height, plain.RowBytes(1), unpack.MaxSide)
	return h, err
}
