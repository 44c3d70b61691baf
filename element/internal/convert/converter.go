package convert

import (
	"errors"
	"fmt"
	"math"
	"runtime"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

// converter is what bayerunpack and bayerpack share: negotiation builds a plan,
// and each buffer runs through it.
type converter struct {
	gstbridge.Transform
	inputs, outputs naming.Table
	strideMend      string

	// Under the lock.
	settings settings
	stats    stats
	// A caps query must not see a shape that the stream has not taken up yet.
	streamShape *shape

	stream
}

// stream is the streaming thread's state, from Start to Stop.
type stream struct {
	active        settings
	input         *input // nil until caps arrive
	output        unpack.Format
	outputRows    gstbridge.Rows
	rows          rowFinder
	mustAskDevice bool
	shortRun      shortFrames
	balance       greyWorld

	config unpack.Config // of the frame in hand
	plan   *unpack.Converter
	// planned is the config that the plan was made for.
	planned unpack.Config
}

func (c *converter) init(inputs, outputs naming.Table, strideMend string) {
	c.inputs, c.outputs, c.strideMend = inputs, outputs, strideMend
	c.settings = settings{levels: unpack.DefaultLevels(), threads: 1}
	c.stats = newStats()
}

func (c *converter) Start() error {
	c.Lock()
	defer c.Unlock()
	c.stats = newStats()
	return nil
}

func (c *converter) Stop() {
	c.stream = stream{}
	c.Lock()
	defer c.Unlock()
	c.streamShape = nil
}

func (c *converter) Flush() { c.shortRun.inARow, c.balance = 0, greyWorld{} }

func (c *converter) EndOfStream() error { return c.shortRun.atEnd() }

// takeSettings copies the properties, and reports whether the shape changed.
func (c *converter) takeSettings() (reshaped bool) {
	c.Lock()
	defer c.Unlock()
	c.active = c.settings
	if reshaped = c.streamShape == nil || *c.streamShape != c.active.shape; reshaped {
		taken := c.active.shape
		c.streamShape = &taken
	}
	return reshaped
}

func (c *converter) BeginFrame() (renegotiate bool, err error) {
	if c.input == nil {
		return false, errors.New("a buffer arrived without caps. To read a file, put rawbayerparse in front")
	}
	renegotiate = c.refreshInput(c.takeSettings())
	return renegotiate, c.input.fault
}

func (c *converter) Inspect(in gstbridge.Rows) (gstbridge.Verdict, error) {
	frame, source, err := c.rows.find(c.input, c.active, in, c.strideMend)
	if err != nil {
		if source == strideFromSize {
			err = c.shortRun.explain(err)
		}
		return gstbridge.Drop, err
	}
	if in.Size < frame.MinSize() {
		return gstbridge.Drop, c.dropShort(frame, source, in.Size)
	}
	c.shortRun = shortFrames{hadGoodFrame: true}
	if frame != c.config.In {
		c.announce(frame, source)
	}
	c.config.In, c.rows.source = frame, source
	if !c.changesNothing(in) {
		return gstbridge.Convert, nil
	}
	c.count("passthrough", unpack.DefaultLevels())
	return gstbridge.PassThrough, nil
}

func (c *converter) dropShort(frame unpack.Frame, source strideSource, size int) error {
	c.Lock()
	c.stats.dropped++
	c.Unlock()
	warning, err := c.shortRun.add(frame, source, size)
	if warning != nil {
		c.Warn(warning)
	}
	return err
}

// announce tells of a new geometry, and of one that looks mislabelled.
func (c *converter) announce(frame unpack.Frame, source strideSource) {
	c.Infof("reading %s, stride %d (%s), offset %d", probe.Describe(frame), frame.Stride, source, frame.Offset)
	if c.input.isCertain || source == strideFromProperty || frame.Stride == c.config.In.Stride {
		return
	}
	if better := probe.BetterFormats(frame); len(better) > 0 {
		c.Warn(fmt.Errorf("the caps say %s, whose rows take %d bytes, but rows of %d bytes fit %s better. "+
			"If the picture is wrong, set bayerunpack's input-format property",
			probe.Describe(frame), frame.Format.RowBytes(frame.Width), frame.Stride, probe.List(better)))
	}
}

func (c *converter) changesNothing(in gstbridge.Rows) bool {
	out, frame := c.outputRows, c.config.In
	metaAgrees := in.Stride == 0 || in.Stride == out.Stride && in.Offset == 0 && c.input.claimed == c.output
	return frame.Format == c.output && c.KeepsGeometry() && c.hasNoLevels() &&
		frame.Offset == 0 && frame.Stride == out.Stride && in.Size == out.Size && metaAgrees
}

func (c *converter) hasNoLevels() bool {
	levels := c.active.levels
	if c.output.Order == unpack.Mono {
		levels.RedGain, levels.BlueGain = 1, 1
	} else if c.active.whiteBalance != manualBalance {
		return false
	}
	return levels == unpack.DefaultLevels()
}

func (c *converter) KeepsGeometry() bool { return c.active.shape.crop == unpack.Crop{} }

func (c *converter) Convert(dst []byte, dstStride int, src []byte) error {
	c.config.Crop, c.config.Out, c.config.OutStride = c.active.shape.crop, c.output, dstStride
	if c.config.Threads = c.active.threads; c.config.Threads == 0 {
		c.config.Threads = runtime.NumCPU()
	}
	if c.plan == nil || c.config != c.planned {
		plan, err := unpack.NewConverter(c.config)
		if err != nil {
			return err
		}
		c.plan, c.planned = plan, c.config
		c.Infof("writing %s, stride %d, kernel %s", probe.Describe(c.config.Output()), dstStride, plan.Kernel())
	}
	levels, err := c.balance.apply(c.plan, c.active, src)
	if err != nil {
		return gstbridge.BadSettings.Wrap(fmt.Errorf("%w. Correct black-level or white-level", err))
	}
	if err := c.plan.Convert(dst, src); err != nil {
		return err
	}
	c.count(c.plan.Kernel(), levels)
	return nil
}

func (c *converter) count(kernel string, levels unpack.Levels) {
	c.Lock()
	defer c.Unlock()
	c.stats = stats{c.stats.frames + 1, c.stats.dropped, c.config.In, c.rows.source, kernel, levels.RedGain, levels.BlueGain}
}

// outputFrame returns the frame that the input becomes in a format.
func (c *converter) outputFrame(format unpack.Format) (unpack.Frame, error) {
	config := unpack.Config{In: c.input.frame, Crop: c.active.shape.crop, Out: format, OutStride: c.active.shape.outStride}
	if config.OutStride == 0 {
		config.OutStride = naming.DefaultStride(format, config.Output().Width)
	}
	out := config.Output()
	if err := config.Validate(); err != nil {
		return out, err
	}
	if out.Stride > math.MaxInt32/out.Height {
		return out, fmt.Errorf("%d rows of %d bytes are over the limit of %d bytes a frame", out.Height, out.Stride, math.MaxInt32)
	}
	return out, nil
}
