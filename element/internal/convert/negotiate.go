package convert

import (
	"math"
	"slices"
	"strings"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/unpack"
)

// dmaBuf is memory that can be mapped like any other, where it holds Bayer:
// under video/x-raw it means tiles and modifiers.
const dmaBuf = "memory:DMABuf"

func sinkTemplate(inputs naming.Table) string {
	bayer := inputs.Where(func(entry naming.Entry) bool { return entry.Name.MediaType == naming.Bayer })
	return inputs.Template() + "; " + strings.Replace(bayer.Template(), naming.Bayer, naming.Bayer+"("+dmaBuf+")", 1)
}

// appendDMABuf repeats the Bayer in sink caps, as a last choice.
func appendDMABuf(caps gstbridge.Caps) {
	for _, s := range caps.Structures() {
		if s.Name() == naming.Bayer {
			caps.AppendCopyIn(s, dmaBuf)
		}
	}
}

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

func (c *intake) queryShape() shape {
	c.Lock()
	defer c.Unlock()
	if c.streamShape != nil {
		return *c.streamShape
	}
	return c.settings.shape
}

// formatsAfterCrop returns the first format of each order that sink caps may
// mean. A bad input-format counts as none here, and is reported when caps arrive.
func (s shape) formatsAfterCrop(inputs naming.Table, in gstbridge.Structure) (formats []unpack.Format) {
	named, _ := s.namedFormats()
	for _, entry := range allowedBy(inputs, in).FirstOfEachOrder() {
		format := entry.Format
		if named != nil {
			format = nearest(named, format)
		}
		if format.Order = s.crop.Order(format.Order); !slices.Contains(formats, format) {
			formats = append(formats, format)
		}
	}
	return formats
}

// appendCopy adds a copy of s for the other pad, without the fields that are
// about one side's bytes.
func appendCopy(result gstbridge.Caps, s gstbridge.Structure, mediaType string) gstbridge.Structure {
	other := result.AppendCopy(s)
	other.SetName(mediaType)
	other.Remove(naming.VendorFields...)
	other.Remove(comp1OffsetField)
	return other
}

// appendTable adds copies of s that allow a table's formats, and returns them.
func appendTable(result gstbridge.Caps, s gstbridge.Structure, table naming.Table) (added []gstbridge.Structure) {
	for _, mediaType := range naming.MediaTypes {
		if formats := table.Formats(mediaType); len(formats) > 0 {
			other := appendCopy(result, s, mediaType)
			other.SetTexts("format", formats...)
			added = append(added, other)
		}
	}
	return added
}

// appendInputs adds the sink caps that the crop turns into out.
func (s shape) appendInputs(result gstbridge.Caps, out gstbridge.Structure, inputs naming.Table) {
	for _, in := range appendTable(result, out, inputs) {
		s.resize(in, uncropped)
	}
}

func (s shape) cropSize(out gstbridge.Structure) { s.resize(out, cropped) }

func (s shape) resize(other gstbridge.Structure, change func(by int64) func(least, most int) (int, int)) {
	if crop := s.crop; crop != (unpack.Crop{}) {
		other.MapRanges("width", change(int64(crop.Left)+int64(crop.Right)))
		other.MapRanges("height", change(int64(crop.Top)+int64(crop.Bottom)))
	}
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
