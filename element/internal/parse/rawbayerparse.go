// Package parse is rawbayerparse.
package parse

import (
	"errors"
	"fmt"
	"math"
	"time"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/probe"
)

// parser is rawbayerparse: it cuts a dump into frames.
type parser struct {
	gstbridge.Parse

	// Under the lock.
	settings parserSettings
	framing  *framing // nil until the first bytes arrive

	progress parserProgress
}

type parserSettings struct {
	format string
	dump   probe.Dump
	rate   gstbridge.Fraction
}

// parserProgress is the streaming thread's state.
type parserProgress struct {
	hadFrame, hasFailed bool
	leftOver            int // bytes of a cut-off frame
	// Where upstream keeps time, frames count on from the last time that it gave.
	upstreamKeepsTime bool
	baseTime          time.Duration
	baseFrame         int64
}

// Factory registers rawbayerparse.
func Factory() gstbridge.Factory {
	return gstbridge.NewFactory(gstbridge.Class{
		Name: "rawbayerparse", TypeName: "GstRawBayerParse",
		LongName: "Raw Bayer parser", Classification: "Codec/Parser/Video",
		Description: "Cuts a file or stream of raw Bayer or mono camera data into frames for bayerunpack",
		SinkCaps:    "ANY", SrcCaps: naming.Own().Template(),
	}, func() *parser {
		return &parser{settings: parserSettings{rate: gstbridge.Fraction{Num: 25, Den: 1}}}
	})
}

func (p *parser) Properties() []gstbridge.Property {
	s, frame := &p.settings, &p.settings.dump.Frame
	property := func(name, nick, blurb string, value gstbridge.Binding) gstbridge.Property {
		return gstbridge.Property{Name: name, Nick: nick, Blurb: blurb, Access: gstbridge.UntilReady, Value: value}
	}
	return []gstbridge.Property{
		property("format", "Format", "The frames' format: "+naming.Examples, gstbridge.String(&s.format)),
		property("width", "Width", "Pixels in a row", gstbridge.Int(&frame.Width, math.MaxInt32)),
		property("height", "Height", "Rows in a frame", gstbridge.Int(&frame.Height, math.MaxInt32)),
		property("framerate", "Frame rate", "Frames a second", gstbridge.Rate(&s.rate)),
		property("stride", "Stride", "Bytes from one row to the next (0 = find it from the file's length; unpadded on a pipe)",
			gstbridge.Uint(&frame.Stride, math.MaxInt32)),
		property("offset", "Offset", "Bytes before the first row, in each frame", gstbridge.Uint(&frame.Offset, math.MaxInt32)),
		property("frame-size", "Frame size", "Bytes of a whole frame, with its header and trailer (0 = offset + stride * height)",
			gstbridge.Uint(&s.dump.FrameSize, math.MaxInt32)),
	}
}

func (p *parser) Start() error { return nil }

func (p *parser) Stop() {
	p.progress = parserProgress{}
	p.Lock()
	defer p.Unlock()
	p.framing = nil
}

// currentFraming returns nil before the first bytes.
func (p *parser) currentFraming() *framing {
	p.Lock()
	defer p.Unlock()
	return p.framing
}

// describeDump checks the properties.
func (p *parser) describeDump() (probe.Dump, gstbridge.Fraction, error) {
	p.Lock()
	s := p.settings
	p.Unlock()
	frame := &s.dump.Frame
	if s.format == "" || frame.Width == 0 || frame.Height == 0 {
		return s.dump, s.rate, errors.New("a dump does not say what it holds. Set the format, width and height properties")
	}
	var err error
	if frame.Format, err = naming.ParseUserName(s.format); err != nil {
		return s.dump, s.rate, fmt.Errorf("%w. Correct the format property", err)
	}
	if err = frame.Validate(); err != nil {
		err = fmt.Errorf("%w. Correct the width, height or stride property", err)
	}
	return s.dump, s.rate, err
}

func (p *parser) configure() (*framing, error) {
	dump, rate, err := p.describeDump()
	if err != nil {
		return nil, gstbridge.BadSettings.Wrap(err)
	}
	length, isKnown := p.InputLength()
	// A pipe or a device gives a length of 0, whatever it holds.
	if !isKnown || length == 0 {
		length = probe.UnknownLength
	}
	if dump, err = dump.Resolve(length); err != nil {
		return nil, err
	}
	f, duration := &framing{dump, rate}, gstbridge.NoTime
	if length != probe.UnknownLength {
		duration = f.timeOf(length / int64(dump.FrameSize))
	}
	p.Lock()
	p.framing = f
	p.Unlock()
	p.Infof("%s, stride %d, frames of %d bytes", probe.Describe(dump.Frame), dump.Frame.Stride, dump.FrameSize)
	p.SetOutput(naming.FrameCaps(dump.Frame, rate.Num, rate.Den), dump.FrameSize, duration)
	return f, nil
}

func (p *parser) Cut(chunk gstbridge.Chunk) (cut gstbridge.Cut, err error) {
	f := p.currentFraming()
	if f == nil {
		if f, err = p.configure(); err != nil {
			p.progress.hasFailed = true
			return cut, err
		}
	}
	cut = f.cut(chunk)
	p.progress.hadFrame = p.progress.hadFrame || cut.Size > 0
	if cut.Consumed == 0 && chunk.Last {
		p.progress.leftOver = chunk.Size
		if p.progress.hadFrame {
			p.Warn(fmt.Errorf("the last frame is cut off, and is left out: it has %d of %d bytes", chunk.Size, f.FrameSize))
		}
	}
	return cut, nil
}

func (p *parser) EndOfStream() error {
	if p.progress.hadFrame || p.progress.hasFailed {
		return nil
	}
	p.progress.hasFailed = true
	if f := p.currentFraming(); f != nil {
		if length, isKnown := p.InputLength(); isKnown && length >= int64(f.FrameSize) {
			return nil // a seek went past the end
		}
		return f.TooShort(int64(p.progress.leftOver))
	}
	dump, _, err := p.describeDump()
	if err != nil {
		return gstbridge.BadSettings.Wrap(err)
	}
	return dump.TooShort(0)
}

func (p *parser) NewSegment(start time.Duration) {
	p.progress.upstreamKeepsTime, p.progress.baseTime, p.progress.baseFrame = start != gstbridge.NoTime, max(start, 0), 0
}

func (p *parser) Stamp(position int64, upstream time.Duration) gstbridge.Stamp {
	f, progress := p.currentFraming(), &p.progress
	number := position / int64(f.FrameSize)
	if progress.upstreamKeepsTime && upstream != gstbridge.NoTime {
		progress.baseTime, progress.baseFrame = upstream, number
	}
	stamp := gstbridge.Stamp{Number: number, Time: f.timeOf(number - progress.baseFrame), Duration: gstbridge.NoTime}
	if end := f.timeOf(number - progress.baseFrame + 1); end != gstbridge.NoTime {
		stamp.Duration = end - stamp.Time
	}
	if stamp.Time != gstbridge.NoTime {
		stamp.Time += progress.baseTime
	}
	return stamp
}

func (p *parser) ConvertPosition(value int64, from, to gstbridge.Unit) (int64, bool) {
	f := p.currentFraming()
	if f == nil {
		return 0, value == 0
	}
	result := f.convert(value, from, to)
	return result, result >= 0
}
