package probe

import (
	"errors"
	"fmt"
	"io"
)

const pageBytes, cachedPages = 16 << 10, 1021

// source is the part of a file or stream that may be looked at.
type source struct {
	// The bytes are in data, unless there is a reader.
	data   []byte
	reader io.ReaderAt
	pages  []page
	// have is the bytes that can be read, and length those of the whole.
	have, length int64
	// err is the first failure. Nothing is read after it.
	err error
}

type page struct {
	at   int64
	data []byte
}

func (s *source) isWhole() bool { return s.have == s.length }

func (s *source) read(at int64, n int) []byte {
	data := make([]byte, n)
	s.fill(data, at)
	return data
}

// fill gives noise for what lies outside the source, so that no picture goes on there.
func (s *source) fill(data []byte, at int64) {
	for len(data) > 0 {
		n := 1
		if at < 0 || at >= s.have {
			data[0] = byte(scramble(uint32(at)))
		} else {
			n = copy(data, s.lend(at))
		}
		data, at = data[n:], at+int64(n)
	}
}

// lend returns at least one of the bytes from a place within the source.
func (s *source) lend(at int64) []byte {
	if s.reader == nil {
		return s.data[at:s.have]
	}
	if s.pages == nil {
		s.pages = make([]page, cachedPages)
	}
	p, start := &s.pages[at/pageBytes%cachedPages], at-at%pageBytes
	if p.data == nil || p.at != start {
		s.load(p, start)
	}
	return p.data[at-start:]
}

func (s *source) load(p *page, at int64) {
	if p.data == nil {
		p.data = make([]byte, pageBytes)
	}
	p.at, p.data = at, p.data[:min(pageBytes, s.have-at)]
	if s.err != nil {
		return
	}
	if n, err := s.reader.ReadAt(p.data, at); n < len(p.data) {
		if err == nil || errors.Is(err, io.EOF) {
			err = io.ErrUnexpectedEOF
		}
		s.err = fmt.Errorf("cannot read from byte %d: %w", at, err)
	}
}
