// Package parse is rawbayerparse.
package parse

import (
	"cmp"
	"math"
	"time"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/header"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/probe"
)

// parser is rawbayerparse: it cuts a file or a stream into frames.
type parser struct {
	gstbridge.Parse

	// Under the lock.
	settings settings
	timeline timeline // zero until the first frame

	stream stream
}

// stream is the streaming thread's state.
type stream struct {
	settings settings // with the input's caps
	told     told
	input    gstbridge.ByteStream
	cutter   *cutter // nil until the first bytes
	// afterCaps is set where new caps make a new cutter in the middle of a stream.
	afterCaps bool
	next      int64 // the next frame's number
	clock     clock
	pace      pace
	// What downstream has been sent.
	output   output
	timeline timeline
	levels   header.Levels
	turned   string
}

// Factory registers rawbayerparse.
func Factory() gstbridge.Factory {
	return gstbridge.NewFactory(gstbridge.Class{
		Name: "rawbayerparse", TypeName: "GstRawBayerParse",
		LongName: "Raw Bayer parser", Classification: "Codec/Parser/Video",
		Description: "Cuts a dump, PGM, .npy, SER, TIFF or DNG of raw Bayer or mono camera data into frames, and finds what it is not told",
		SinkCaps:    "ANY", SrcCaps: append(naming.Own(), grey...).Template(),
	}, func() *parser {
		return &parser{settings: settings{rate: defaultRate, comp1Offset: noComp1Offset}}
	})
}

func (p *parser) Properties() []gstbridge.Property {
	s := &p.settings
	property := func(name, nick, blurb string, value gstbridge.Binding, isSet *bool) gstbridge.Property {
		return gstbridge.Property{Name: name, Nick: nick, Blurb: blurb, Access: gstbridge.UntilReady, Value: value, IsSet: isSet}
	}
	bytes := func(field *int) gstbridge.Binding { return gstbridge.Uint(field, math.MaxInt32) }
	return []gstbridge.Property{
		property("format", "Format", "The frames' format (unset = find it): "+naming.Examples, gstbridge.String(&s.format), nil),
		property("width", "Width", "Pixels in a row (0 = find it)", gstbridge.Int(&s.width, math.MaxInt32), nil),
		property("height", "Height", "Rows in a frame (0 = find it)", gstbridge.Int(&s.height, math.MaxInt32), nil),
		property("framerate", "Frame rate", "Frames a second (unset = that of the input's caps or of a DNG or SER file, if any)",
			gstbridge.Rate(&s.rate), &s.hasRate),
		property("stride", "Stride", "Bytes from one row to the next (0 = find it)", bytes(&s.stride), nil),
		property("offset", "Offset", "Bytes before the first row, in each frame (unset = find it)", bytes(&s.offset), &s.hasOffset),
		property("file-offset", "File offset", "Bytes before the first frame of a file (unset = find it)", bytes(&s.fileOffset), &s.hasOffset),
		property("frame-size", "Frame size", "Bytes of a whole frame, with its header and trailer (0 = find it)", bytes(&s.frameSize), nil),
		property("comp1-offset", "Comp1 offset", "What to add to 16comp1 samples, for the caps: 0 for a recording from a V4L2 camera (-1 = unset)",
			gstbridge.IntRange(&s.comp1Offset, noComp1Offset, math.MaxUint16), nil),
	}
}

func (p *parser) Start() error { return nil }

func (p *parser) Stop() {
	p.stream = stream{}
	p.Lock()
	defer p.Unlock()
	p.timeline = timeline{}
}

func (p *parser) NewInput(input gstbridge.ByteStream, caps *gstbridge.Structure) (err error) {
	p.Lock()
	settings := p.settings
	p.Unlock()
	if caps != nil {
		settings = settings.withCaps(*caps)
	}
	s := &p.stream
	was := s.settings
	was.rate, was.hasRate, was.comp1Offset = settings.rate, settings.hasRate, settings.comp1Offset
	if s.settings = settings; !input.IsNew && was == settings {
		return nil
	}
	s.input, s.cutter, s.afterCaps = input, nil, !input.IsNew && s.cutter != nil
	s.told, err = settings.check()
	s.told.reader = input.Reader
	return err
}

func (p *parser) NewSegment(start time.Duration) {
	s := &p.stream
	s.clock, s.afterCaps = clock{baseTime: max(start, 0)}, false
	s.pace = pace{hasWarned: s.pace.hasWarned}
	// The bytes count from 0 again.
	if s.cutter != nil && s.cutter.origin != 0 {
		s.cutter = nil
	}
}

func (p *parser) Cut(chunk gstbridge.Chunk) (gstbridge.Cut, error) {
	s := &p.stream
	switch {
	case s.cutter == nil && s.afterCaps:
		s.cutter = newCutter(s.told, s.input, p, chunk.Position, s.next)
	case s.cutter == nil:
		s.cutter, s.output = newCutter(s.told, s.input, p, 0, 0), output{}
	}
	cut, err := s.cutter.cut(chunk)
	if cut.Size > 0 {
		p.announce(&cut)
		cut.Stamp, s.next = s.clock.stamp(s.timeline, cut.Stamp.Number, chunk.Time), cut.Stamp.Number+1
		p.watchPace(chunk)
	}
	return cut, err
}

// watchPace is for frames that are stamped at the default rate, from a source that may be live.
func (p *parser) watchPace(chunk gstbridge.Chunk) {
	s := &p.stream
	hasRate := s.settings.hasRate || s.cutter.rate.Num > 0 || chunk.Time != gstbridge.NoTime
	if hasRate || s.cutter.file.end != endless {
		return
	}
	if err := s.pace.check(mark{s.next, time.Now(), chunk.Waited}, s.timeline.rate); err != nil {
		p.Warn(gstbridge.BadSettings.Wrap(err))
	}
}

// announce adds to a frame's cut whatever has changed since the last.
func (p *parser) announce(cut *gstbridge.Cut) {
	s, c := &p.stream, p.stream.cutter
	now := output{c.part.Frame, s.settings.rate, s.settings.comp1Offset}
	now.frame.Offset = 0
	line := timeline{rate: now.rate, start: c.start, period: c.period}
	if !s.settings.hasRate && c.rate.Num > 0 {
		now.rate, line.rate, line.times = c.rate, c.rate, c.times
	}
	if now != s.output || line != s.timeline {
		s.output, s.timeline = now, line
		p.Lock()
		p.timeline = line
		p.Unlock()
		p.Infof("%s, stride %d, frames of %d bytes", probe.Describe(now.frame), now.frame.Stride, c.part.FrameSize)
		cut.Caps, cut.Duration = now.caps(), line.timeOf(c.frames)
	}
	if levels := c.part.levels(); levels != s.levels {
		s.levels, cut.Event = levels, levelsEvent(levels)
	}
	if turned := c.part.header.Orientation; turned != s.turned {
		s.turned, cut.Orientation = turned, cmp.Or(turned, "rotate-0")
	}
}

func (p *parser) CheckReader(factory string, takesCaps bool) error {
	if err := p.stream.output.checkReader(factory, takesCaps); err != nil {
		return gstbridge.BadStream.Wrap(err)
	}
	return nil
}

func (p *parser) EndOfStream() error {
	s := &p.stream
	var err error
	switch {
	case s.cutter != nil:
		err = s.cutter.end()
	case s.next == 0:
		err = s.told.tooShort(0)
	}
	if err != nil {
		return gstbridge.BadStream.Wrap(err)
	}
	return nil
}

func (p *parser) ConvertPosition(value int64, from, to gstbridge.Unit) (int64, bool) {
	p.Lock()
	defer p.Unlock()
	result := p.timeline.convert(value, from, to)
	return result, result >= 0
}
