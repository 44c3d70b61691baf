package convert

import (
	"math"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
)

// packer is bayerpack, the inverse of bayerunpack.
type packer struct{ repacker }

func packerFactory() gstbridge.Factory {
	inputs, outputs := naming.Unpacked(), naming.Packed()
	return gstbridge.NewFactory(gstbridge.Class{
		Name: "bayerpack", TypeName: "GstBayerPack",
		LongName: "Raw Bayer packer", Classification: "Filter/Converter/Video",
		Description: "Packs 8- or 16-bit Bayer or grey to 10, 12 or 14 bits, to record it or to stand in for a camera",
		SinkCaps:    honestTemplate(inputs), SrcCaps: outputs.Template(),
	}, func() *packer {
		p := new(packer)
		p.settings, p.inputs, p.outputs, p.lacksProperties = exactSettings(), inputs, outputs, true
		return p
	})
}

func (p *packer) Properties() []gstbridge.Property {
	return []gstbridge.Property{{
		Name: "stride", Nick: "Stride", Blurb: "Bytes from one output row to the next (0 = as downstream's caps say, else unpadded)",
		Access: gstbridge.WhilePlaying, Value: gstbridge.Uint(&p.settings.shape.outStride, math.MaxInt32),
	}}
}
