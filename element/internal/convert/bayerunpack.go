package convert

import (
	"slices"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
)

// unpacker is bayerunpack: any raw layout in, what bayer2rgb takes out.
type unpacker struct{ repacker }

func unpackerFactory() gstbridge.Factory {
	inputs, outputs := naming.Inputs(), naming.Unpacked()
	return gstbridge.NewFactory(gstbridge.Class{
		Name: "bayerunpack", TypeName: "GstBayerUnpack",
		LongName: "Raw Bayer unpacker", Classification: "Filter/Converter/Video",
		Description: "Turns packed or padded raw camera frames into the 8- or 16-bit Bayer that bayer2rgb takes, " +
			"or into grey, with optional crop and levels",
		SinkCaps: sinkTemplate(inputs), SrcCaps: outputs.Template(),
	}, func() *unpacker {
		u := new(unpacker)
		u.settings, u.inputs, u.outputs = exactSettings(), inputs, outputs
		return u
	})
}

func (u *unpacker) Properties() []gstbridge.Property {
	return slices.Concat(u.inputProperties(), u.sensorProperties(), u.toneProperties())
}
