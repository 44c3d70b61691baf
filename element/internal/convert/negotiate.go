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

// sinkTemplate is for an element that has the input-format property.
func sinkTemplate(inputs naming.Table) string {
	return honestTemplate(inputs) + "; " + naming.Template(naming.Video, naming.Disguises)
}

func honestTemplate(inputs naming.Table) string {
	return inputs.Template() + "; " + naming.Template(naming.Bayer+"("+dmaBuf+")", inputs.Formats(naming.Bayer))
}

// InputRanks puts Bayer first, since a camera's grey is made from that, unless
// input-format says that there are no colours.
func (c *intake) InputRanks() [3]string {
	shape, bayer, grey := c.queryShape(), naming.Bayer+"(ANY)", videoIn(naming.Inputs().Formats(naming.Video))
	if shape.inputFormat == "" || shape.isAutomatic() {
		return [3]string{bayer, grey}
	}
	if named, _ := shape.namedFormats(); named != nil && named[0].Order == unpack.Mono {
		bayer, grey = bayer+"; "+grey, ""
	}
	return [3]string{bayer, grey, videoIn(naming.Disguises)}
}

func videoIn(formats []string) string {
	return naming.Video + ", format={ " + strings.Join(formats, ", ") + " }"
}

func isDisguised(s gstbridge.Structure) bool {
	return slices.ContainsFunc(s.Texts("format"), func(format string) bool { return slices.Contains(naming.Disguises, format) })
}

// colourFields are true of a picture, and of no raw frame that poses as one.
var colourFields = []string{"colorimetry", "chroma-site"}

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
	claims := allowedBy(inputs, in)
	if named != nil && isDisguised(in) {
		claims = append(claims, naming.Entry{Format: naming.Disguised})
	}
	for _, entry := range claims.FirstOfEachOrder() {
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
	if isDisguised(s) {
		other.Remove(colourFields...)
	}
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

// appendSources adds copies of out for the sink pad, and returns them. A disguise
// says as little as grey does, so it is allowed wherever that is.
func appendSources(result gstbridge.Caps, out gstbridge.Structure, inputs naming.Table) []gstbridge.Structure {
	added := appendTable(result, out, inputs)
	if len(inputs.Formats(naming.Video)) == 0 {
		return added
	}
	disguised := appendCopy(result, out, naming.Video)
	disguised.SetTexts("format", naming.Disguises...)
	disguised.Remove(colourFields...)
	return append(added, disguised)
}

// appendInputs adds the sink caps that the crop turns into out.
func (s shape) appendInputs(result gstbridge.Caps, out gstbridge.Structure, inputs naming.Table) {
	for _, in := range appendSources(result, out, inputs) {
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
