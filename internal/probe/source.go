package probe

import (
	"errors"
	"fmt"
	"io"
)

// source is the part of a file or stream that may be looked at.
type source struct {
	r io.ReaderAt
	// have is the bytes that can be read, and length those of the whole.
	have, length int64
	// canGrow says that the caller could bring more of them.
	canGrow bool
	// err is the first failure. Nothing is read after it.
	err error
}

func (s *source) isWhole() bool { return s.have == s.length }

// read returns n bytes, with zeros for any outside the source.
func (s *source) read(at int64, n int) []byte {
	data := make([]byte, n)
	s.fill(data, at)
	return data
}

func (s *source) fill(data []byte, at int64) {
	from, to := max(at, 0), min(at+int64(len(data)), s.have)
	if to-from < int64(len(data)) || s.err != nil {
		clear(data)
	}
	if from >= to || s.err != nil {
		return
	}
	n, err := s.r.ReadAt(data[from-at:to-at], from)
	if int64(n) < to-from {
		if err == nil || errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		s.err = fmt.Errorf("cannot read from byte %d: %w", from, err)
	}
}

// eachRow visits rows one after another, in few reads. A row is only lent.
func (s *source) eachRow(at int64, stride, count int, visit func(row []byte)) {
	const chunkBytes = 1 << 20
	chunk := make([]byte, max(1, min(count, chunkBytes/stride))*stride)
	for count > 0 {
		rows := min(count, len(chunk)/stride)
		s.fill(chunk[:rows*stride], at)
		for y := range rows {
			visit(chunk[y*stride:][:stride])
		}
		at, count = at+int64(rows*stride), count-rows
	}
}

// patch is a run of rows that show one picture.
type patch struct {
	at           int64 // anywhere in the first row
	stride, rows int
}

func (p patch) row(y int) int64 { return p.at + int64(y)*int64(p.stride) }

// from returns the patch with its rows starting so many bytes on.
func (p patch) from(bytes int) patch {
	p.at += int64(bytes)
	return p
}

// sample returns length bytes each of at most so many rows, spread over a patch.
// They are an even number of rows apart, and so of the same colours.
func (s *source) sample(p patch, most, length int) [][]byte {
	pairs := (p.rows + 1) / 2
	strips := make([][]byte, min(most, pairs))
	for i := range strips {
		strips[i] = s.read(p.row(2*spread(i, len(strips), pairs)), length)
	}
	return strips
}

// sampleBoth is sample with as many rows of the other colours after them.
func (s *source) sampleBoth(p patch, most, length int) [][]byte {
	p.rows = max(p.rows-1, 1)
	return append(s.sample(p, most/2, length), s.sample(p.from(p.stride), most/2, length)...)
}
