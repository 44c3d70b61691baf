package convert

import (
	"fmt"
	"math"
	"slices"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/unpack"
)

// allowedBy returns the table's entries that a structure allows, in its order.
func allowedBy(table naming.Table, s gstbridge.Structure) (allowed naming.Table) {
	mediaType, formats := s.Name(), s.Texts("format")
	if len(formats) == 0 {
		formats = table.Formats(mediaType)
	}
	for _, name := range formats {
		name := naming.Name{MediaType: mediaType, Format: name}
		if format, ok := table.Lookup(name); ok {
			allowed = append(allowed, naming.Entry{Name: name, Format: format})
		}
	}
	return allowed
}

func (c *converter) queryShape() shape {
	c.Lock()
	defer c.Unlock()
	if c.streamShape != nil {
		return *c.streamShape
	}
	return c.settings.shape
}

func (c *converter) TransformCaps(s gstbridge.Structure, fromSink bool, result gstbridge.Caps) {
	shape := c.queryShape()
	others, resize := c.inputsFor(s, shape), uncropped
	if fromSink {
		others, resize = c.outputsFor(s, shape), cropped
	}
	for _, mediaType := range naming.MediaTypes {
		formats := others.Formats(mediaType)
		if len(formats) == 0 {
			continue
		}
		other := result.AppendCopy(s)
		other.SetName(mediaType)
		other.SetTexts("format", formats...)
		other.Remove(naming.VendorFields...)
		if crop := shape.crop; crop != (unpack.Crop{}) {
			other.MapRanges("width", resize(int64(crop.Left)+int64(crop.Right)))
			other.MapRanges("height", resize(int64(crop.Top)+int64(crop.Bottom)))
		}
	}
}

// override returns the input-format property. A bad name counts as none here,
// and is reported when caps arrive.
func (s shape) override() (unpack.Format, bool) {
	if s.inputFormat == "" {
		return unpack.Format{}, false
	}
	format, err := naming.ParseUserName(s.inputFormat)
	return format, err == nil
}

func (c *converter) outputsFor(in gstbridge.Structure, shape shape) (outputs naming.Table) {
	override, isOverridden := shape.override()
	for _, entry := range allowedBy(c.inputs, in).FirstOfEachOrder() {
		if isOverridden {
			return c.outputs.Outputs(shape.crop.Order(override.Order), override.Depth)
		}
		outputs = append(outputs, c.outputs.Outputs(shape.crop.Order(entry.Format.Order), entry.Format.Depth)...)
	}
	return outputs
}

func (c *converter) inputsFor(out gstbridge.Structure, shape shape) (inputs naming.Table) {
	override, isOverridden := shape.override()
	for _, entry := range allowedBy(c.outputs, out).FirstOfEachOrder() {
		switch order := shape.crop.Order(entry.Format.Order); {
		case !isOverridden:
			inputs = append(inputs, c.inputs.Sources(order, entry.Format)...)
		case order == override.Order:
			return c.inputs
		}
	}
	return inputs
}

// cropped never goes under 1, and uncropped is its inverse. So a crop that
// leaves nothing gets as far as the caps event, and an error that says so.
func cropped(by int64) func(least, most int) (int, int) {
	return func(least, most int) (int, int) { return clampSide(int64(least) - by), clampSide(int64(most) - by) }
}

func uncropped(by int64) func(least, most int) (int, int) {
	return func(least, most int) (int, int) {
		if least > 1 {
			least = clampSide(int64(least) + by)
		}
		return least, clampSide(int64(most) + by)
	}
}

func clampSide(n int64) int { return int(min(max(n, 1), math.MaxInt32)) }

func (c *converter) Fixate(allowed, result gstbridge.Caps) {
	if c.input.fault != nil {
		return
	}
	in := c.input.frame.Format
	for _, entry := range c.outputs.Outputs(c.active.shape.crop.Order(in.Order), in.Depth) {
		for _, s := range allowed.Structures() {
			if !slices.Contains(allowedBy(c.outputs, s), entry) {
				continue
			}
			out := result.AppendCopy(s)
			out.SetTexts("format", entry.Name.Format)
			out.Remove(naming.VendorFields...)
			if stride := c.active.shape.outStride; stride > 0 {
				out.SetInt("stride", stride)
			}
			out.Fixate()
			return
		}
	}
}

func (c *converter) SetOutput(out gstbridge.Structure) error {
	format, _ := c.outputs.Lookup(naming.Name{MediaType: out.Name(), Format: out.Text("format")})
	frame, err := c.outputFrame(format)
	if err != nil {
		return gstbridge.BadSettings.Wrap(fmt.Errorf("%w. Correct the stride property", err))
	}
	c.output, c.outputRows = format, gstbridge.Rows{Size: frame.Stride * frame.Height, Stride: frame.Stride}
	return nil
}

func (c *converter) OutputRows() gstbridge.Rows { return c.outputRows }
