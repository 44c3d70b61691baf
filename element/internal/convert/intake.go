package convert

import (
	"errors"
	"fmt"
	"runtime"

	"bayerunpack/element/internal/guide"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

// intake is the way in that every element here embeds. It settles what each
// buffer holds; the element adds the output's caps and the conversion.
type intake struct {
	gstbridge.Transform
	// lacksProperties makes advice point to a bayerunpack in front.
	lacksProperties bool
	reader          *guide.Reader // nil for such an element

	// Under the lock.
	settings settings
	stats    stats
	// A caps query must not see a shape that the stream has not taken up yet.
	streamShape *shape

	stream
}

// stream is the streaming thread's state, from Start to Stop.
type stream struct {
	active   settings
	upstream upstream
	input    *input // nil until caps arrive
	rows     rowFinder
	check    pixelCheck
	shortRun shortFrames
	leveller leveller
	// frame is the one in hand.
	frame unpack.Frame
}

func (c *intake) Start() error {
	c.Lock()
	defer c.Unlock()
	c.stats = stats{}
	return nil
}

func (c *intake) Stop() {
	c.stream = stream{}
	if c.reader != nil {
		c.reader.Stop()
	}
	c.Lock()
	defer c.Unlock()
	c.streamShape = nil
}

// NewStream forgets what buffers have shown: another source may have equal caps.
func (c *intake) NewStream() {
	c.forgetBuffers()
	c.upstream.told = told{}
	c.shortRun, c.leveller.header = shortFrames{}, headerLevels{}
}

func (c *intake) forgetBuffers() {
	c.rows, c.frame = rowFinder{}, unpack.Frame{}
	c.leveller.forget()
	c.restartCheck()
}

func (c *intake) Flush() {
	c.shortRun.inARow = 0
	c.leveller.flush()
}

func (c *intake) EndOfStream() error { return c.withAdvice(c.shortRun.atEnd(c.advice())) }

// takeSettings copies the properties, and reports whether the shape changed.
func (c *intake) takeSettings() (reshaped bool) {
	before := c.active
	c.Lock()
	c.active = c.settings
	if reshaped = c.streamShape == nil || *c.streamShape != c.active.shape; reshaped {
		taken := c.active.shape
		c.streamShape = &taken
	}
	c.Unlock()
	if now := &c.active; now.stride != before.stride || now.offset != before.offset || now.shape.inputFormat != before.shape.inputFormat {
		c.restartCheck()
	}
	return reshaped
}

func (c *intake) BeginFrame() (wantsPixels bool, err error) {
	if c.input == nil {
		return false, gstbridge.BadStream.Wrap(errors.New("a buffer arrived without caps. To read a file, put rawbayerparse in front"))
	}
	if reshaped := c.takeSettings(); reshaped || c.upstream.device != c.input.device {
		c.setInput(*c.input)
		c.Renegotiate()
	}
	// A header that gives levels has given the format too, and is no label to doubt.
	return !c.leveller.header.hasWhite && c.check.isDue(), c.input.fault
}

func (c *intake) Inspect(in gstbridge.Rows) (gstbridge.Verdict, error) {
	frame, source, err := c.findRows(in)
	if err != nil {
		if source == strideFromSize {
			err = c.shortRun.explain(err, c.advice())
		}
		return gstbridge.Drop, gstbridge.BadStream.Wrap(c.withAdvice(err))
	}
	if in.Size < frame.MinSize() {
		return gstbridge.Drop, c.dropShort(frame, source, in.Size)
	}
	c.shortRun = shortFrames{hadGoodFrame: true}
	if frame != c.frame {
		c.announce(frame, source)
	}
	c.frame, c.rows.source = frame, source
	c.noteTrailer(frame, source, in.Size)
	return gstbridge.Convert, nil
}

func (c *intake) dropShort(frame unpack.Frame, source strideSource, size int) error {
	c.Lock()
	c.stats.dropped++
	c.Unlock()
	warning, err := c.shortRun.add(frame, source, size, c.advice())
	if warning != nil {
		c.Warn(warning)
	}
	return c.withAdvice(err)
}

// announce tells of a new geometry, and of one that looks mislabelled where the
// pixels have not spoken.
func (c *intake) announce(frame unpack.Frame, source strideSource) {
	c.Infof("reading %s, stride %d (%s), offset %d", probe.Describe(frame), frame.Stride, source, frame.Offset)
	if c.input.isCertain || c.check.isDone || c.check.chosen != (reading{}) ||
		source == strideFromProperty || frame.Stride == c.frame.Stride {
		return
	}
	if better := probe.BetterFormats(frame); len(better) > 0 {
		c.Warn(fmt.Errorf("the caps say %s, whose rows take %d bytes, but rows of %d bytes fit %s better, so the picture may be wrong. %s",
			probe.Describe(frame), frame.Format.RowBytes(frame.Width), frame.Stride, probe.List(better), c.advice().set("input-format")))
	}
}

func (c *intake) KeepsGeometry() bool { return c.active.shape.crop == unpack.Crop{} }

// cropped describes the input after the crop, as unpadded rows.
func (c *intake) cropped() unpack.Frame {
	format, crop := c.format(), c.active.shape.crop
	format.Order = crop.Order(format.Order)
	return unpack.Config{In: c.input.frame, Crop: crop, Out: format}.Output()
}

func (c *intake) threads() int {
	if c.active.threads == 0 {
		return runtime.NumCPU()
	}
	return c.active.threads
}

// count notes a frame that has been delivered.
func (c *intake) count(kernel string, levels unpack.Levels) {
	if c.reader != nil {
		c.reader.Frame()
	}
	c.Lock()
	defer c.Unlock()
	c.stats.frames++
	c.stats.input, c.stats.strideSource, c.stats.kernel, c.stats.levels = c.frame, c.rows.source, kernel, levels
}
