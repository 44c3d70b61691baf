package convert

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

// repacker is the way out of bayerunpack and bayerpack: the same mosaic in
// another layout.
type repacker struct {
	intake
	inputs, outputs naming.Table

	// The streaming thread's.
	output   unpack.Frame
	plan     unpackPlan
	relay    relay
	mayCrash bool // downstream, with the next frame
}

// timeToShowWarning is for an application that reads its bus on another thread.
const timeToShowWarning = 200 * time.Millisecond

// unpackPlan is a converter that is made again when its config changes.
type unpackPlan struct {
	*unpack.Converter
	config unpack.Config
}

// planFor readies a plan to write the frame in hand in a format.
func (c *intake) planFor(plan *unpackPlan, out unpack.Format, stride int) error {
	config := unpack.Config{In: c.frame, Crop: c.active.shape.crop, Out: out, OutStride: stride, Threads: c.threads()}
	if plan.Converter == nil || plan.config != config {
		converter, err := unpack.NewConverter(config)
		if err != nil {
			return err
		}
		*plan = unpackPlan{converter, config}
		c.Infof("writing %s, stride %d, kernel %s", probe.Describe(config.Output()), stride, plan.Kernel())
	}
	return plan.SetComp1Offset(c.comp1Offset())
}

func (r *repacker) Stop() {
	r.plan, r.relay = unpackPlan{}, relay{}
	r.intake.Stop()
}

func (r *repacker) TransformCaps(caps gstbridge.Caps, fromSink bool, result gstbridge.Caps) {
	shape := r.queryShape()
	for _, s := range caps.Structures() {
		if !fromSink {
			shape.appendInputs(result, s, r.inputsFor(s, shape))
			continue
		}
		var outputs naming.Table
		for _, format := range shape.formatsAfterCrop(r.inputs, s) {
			outputs = append(outputs, r.outputs.Outputs(format.Order, format.Depth)...)
		}
		for _, out := range appendTable(result, s, outputs) {
			shape.cropSize(out)
		}
	}
	if !fromSink {
		appendDMABuf(result)
	}
}

func (r *repacker) inputsFor(out gstbridge.Structure, shape shape) (inputs naming.Table) {
	named, _ := shape.namedFormats()
	hasOneOrder := named != nil && named[0].Order == named[len(named)-1].Order
	for _, entry := range allowedBy(r.outputs, out).FirstOfEachOrder() {
		switch order := shape.crop.Order(entry.Format.Order); {
		case !hasOneOrder:
			inputs = append(inputs, r.inputs.Sources(order, entry.Format)...)
		case order == named[0].Order:
			return r.inputs
		}
	}
	return inputs
}

func (r *repacker) Fixate(allowed, result gstbridge.Caps) {
	if r.input.fault != nil {
		return
	}
	in := r.cropped()
	for _, entry := range r.outputs.Outputs(in.Format.Order, in.Format.Depth) {
		for _, s := range allowed.Structures() {
			if !slices.Contains(allowedBy(r.outputs, s), entry) {
				continue
			}
			out := result.AppendCopy(s)
			out.SetTexts("format", entry.Name.Format)
			out.Remove("bpp", "endianness")
			// Under video/x-raw, others would not read the field.
			if out.Name() == naming.Video {
				out.Remove("stride")
			}
			if stride := r.active.shape.outStride; stride > 0 && out.Text("stride") == "" {
				out.SetInt("stride", stride)
			} else {
				out.FixateInt("stride", max(stride, naming.DefaultStride(entry.Format, in.Width)))
			}
			out.Fixate()
			return
		}
	}
}

func (r *repacker) SetOutput(out gstbridge.Structure, downstream string) error {
	frame := r.cropped()
	frame.Format, _ = r.outputs.Lookup(naming.Name{MediaType: out.Name(), Format: out.Text("format")})
	frame.Stride = naming.DefaultStride(frame.Format, frame.Width)
	if err := r.takeStride(&frame, out.Text("stride")); err != nil {
		return gstbridge.BadSettings.Wrap(err)
	}
	if downstream == "bayer2rgb" && frame.Width%2 == 1 {
		r.mayCrash = true
		r.Warn(fmt.Errorf("an odd width such as %d crashes bayer2rgb. "+
			"Set crop-right=%d on this element, or use bayerconvert in place of both", frame.Width, r.active.shape.crop.Right+1))
	}
	r.output = frame
	return nil
}

// takeStride applies the output caps' stride field, if they have one.
func (r *repacker) takeStride(frame *unpack.Frame, field string) error {
	property, mend := r.active.shape.outStride, "Correct the stride in downstream's caps"
	stride, err := strconv.Atoi(field)
	switch {
	case field == "":
		mend = "Crop the frames"
	case err != nil:
		return fmt.Errorf("downstream asks for stride=%s, which is no number. %s", field, mend)
	case property > 0 && stride != property:
		return fmt.Errorf("downstream asks for stride=%d, but the stride property is %d. Remove one of them", stride, property)
	case property > 0:
		frame.Stride, mend = stride, "Correct the stride property"
	case stride != 0:
		frame.Stride = stride
	}
	if err = frame.Validate(); err == nil && frame.Stride > math.MaxInt32/frame.Height {
		err = fmt.Errorf("%d rows of %d bytes are over the limit of %d bytes a frame", frame.Height, frame.Stride, math.MaxInt32)
	}
	if err != nil {
		return fmt.Errorf("%w. %s", err, mend)
	}
	return nil
}

func (r *repacker) OutputRows() gstbridge.Rows {
	return gstbridge.Rows{Size: r.output.Stride * r.output.Height, Stride: r.output.Stride}
}

func (r *repacker) Inspect(in gstbridge.Rows) (gstbridge.Verdict, error) {
	if r.mayCrash {
		r.mayCrash = false
		time.Sleep(timeToShowWarning)
	}
	verdict, err := r.intake.Inspect(in)
	if verdict != gstbridge.Convert || !r.changesNothing(in) {
		return verdict, err
	}
	r.leveller.good = look{Levels: unpack.DefaultLevels()}
	r.relay.applied = unpack.DefaultLevels()
	r.count("passthrough", unpack.DefaultLevels())
	return gstbridge.PassThrough, nil
}

func (r *repacker) changesNothing(in gstbridge.Rows) bool {
	out := r.OutputRows()
	metaAgrees := in.Stride == 0 || in.Stride == out.Stride && in.Offset == 0 && r.input.claimed == r.output.Format
	return r.frame == r.output && r.hasNoLevels() && in.Size == out.Size && metaAgrees
}

func (r *repacker) hasNoLevels() bool {
	s := r.active.levels
	if r.output.Format.Order == unpack.Mono {
		s.RedGain, s.BlueGain = 1, 1
	} else if s.whiteBalance != manualBalance {
		return false
	}
	return s.Levels == unpack.DefaultLevels()
}

func (r *repacker) Convert(job gstbridge.Job) error {
	look, err := r.lookOf(job.Src)
	if err != nil {
		return err
	}
	if err := r.planFor(&r.plan, r.output.Format, job.Dst[0].Stride); err != nil {
		return err
	}
	if err := r.plan.SetLevels(look.Levels); err != nil {
		return err
	}
	if err := r.plan.Convert(job.Dst[0].Data, job.Src); err != nil {
		return err
	}
	r.relay.applied = look.Levels
	r.count(r.plan.Kernel(), look.Levels)
	return nil
}
