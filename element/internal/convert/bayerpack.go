package convert

import (
	"math"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
)

// packer is bayerpack, the inverse of bayerunpack.
type packer struct{ converter }

func packerFactory() gstbridge.Factory {
	inputs, outputs := naming.Unpacked(), naming.Packed()
	return gstbridge.NewFactory(gstbridge.Class{
		Name: "bayerpack", TypeName: "GstBayerPack",
		LongName: "Raw Bayer packer", Classification: "Filter/Converter/Video",
		Description: "Packs 8- or 16-bit Bayer or grey to 10, 12 or 14 bits, to record it or to stand in for a camera",
		SinkCaps:    inputs.Template(), SrcCaps: outputs.Template(),
	}, func() *packer {
		p := new(packer)
		p.init(inputs, outputs, "Put a bayerunpack with its stride property set in front")
		return p
	})
}

func (p *packer) Properties() []gstbridge.Property {
	return []gstbridge.Property{{
		Name: "stride", Nick: "Stride", Blurb: "Bytes from one output row to the next (0 = unpadded)",
		Access: gstbridge.WhilePlaying, Value: gstbridge.Uint(&p.settings.shape.outStride, math.MaxInt32),
	}}
}
