package convert

import (
	"math"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/unpack"
)

// unpacker is bayerunpack: any raw layout in, what bayer2rgb takes out.
type unpacker struct{ converter }

func unpackerFactory() gstbridge.Factory {
	inputs, outputs := naming.Inputs(), naming.Unpacked()
	return gstbridge.NewFactory(gstbridge.Class{
		Name: "bayerunpack", TypeName: "GstBayerUnpack",
		LongName: "Raw Bayer unpacker", Classification: "Filter/Converter/Video",
		Description: "Turns packed or padded raw camera frames into the 8- or 16-bit Bayer that bayer2rgb takes, " +
			"or into grey, with optional crop and levels",
		SinkCaps: inputs.Template(), SrcCaps: outputs.Template(),
	}, func() *unpacker {
		u := new(unpacker)
		u.init(inputs, outputs, "Set the stride property")
		return u
	})
}

func (u *unpacker) Properties() []gstbridge.Property {
	s := &u.settings
	crop := func(edge string, field *int) gstbridge.Property {
		return gstbridge.Property{
			Name: "crop-" + edge, Nick: "Crop " + edge, Blurb: "Pixels to cut from the " + edge + " edge",
			Access: gstbridge.WhilePlaying, Value: gstbridge.Int(field, math.MaxInt32),
		}
	}
	level := func(name, nick, blurb string, value gstbridge.Binding) gstbridge.Property {
		return gstbridge.Property{Name: name, Nick: nick, Blurb: blurb, Access: gstbridge.Controllable, Value: value}
	}
	return []gstbridge.Property{
		{
			Name: "stride", Nick: "Stride",
			Blurb:  "Bytes from one input row to the next (0 = find it from the buffer, the caps or the camera)",
			Access: gstbridge.WhilePlaying, Value: gstbridge.Uint(&s.stride, math.MaxInt32),
		},
		{
			Name: "offset", Nick: "Offset", Blurb: "Bytes before the first row of each input buffer",
			Access: gstbridge.WhilePlaying, Value: gstbridge.Uint(&s.offset, math.MaxInt32),
		},
		{
			Name: "input-format", Nick: "Input format",
			Blurb:  "The input's true format, where the caps are wrong: " + naming.Examples,
			Access: gstbridge.WhilePlaying, Value: gstbridge.String(&s.shape.inputFormat),
		},
		crop("left", &s.shape.crop.Left), crop("right", &s.shape.crop.Right),
		crop("top", &s.shape.crop.Top), crop("bottom", &s.shape.crop.Bottom),
		level("black-level", "Black level", "The sample that becomes black, on a 16-bit scale whatever the depth",
			gstbridge.Uint(&s.levels.Black, math.MaxUint16)),
		level("white-level", "White level", "The sample that becomes white, on a 16-bit scale whatever the depth",
			gstbridge.Uint(&s.levels.White, math.MaxUint16)),
		level("gain", "Gain", "Factor for all colours", gstbridge.Double(&s.levels.Gain, 0, unpack.MaxGain)),
		level("red-gain", "Red gain", "Further factor for red, with manual white balance",
			gstbridge.Double(&s.levels.RedGain, 0, unpack.MaxGain)),
		level("blue-gain", "Blue gain", "Further factor for blue, with manual white balance",
			gstbridge.Double(&s.levels.BlueGain, 0, unpack.MaxGain)),
		level("gamma", "Gamma", "Samples are raised to the power 1/gamma (1 = linear, 2.2 suits a display)",
			gstbridge.Double(&s.levels.Gamma, unpack.MinGamma, unpack.MaxGamma)),
		level("white-balance", "White balance", "Where the red and blue gains come from",
			gstbridge.Enum(&s.whiteBalance, "GstBayerUnpackWhiteBalance", []gstbridge.Choice{
				manualBalance:    {Nick: "manual", Description: "The red-gain and blue-gain properties"},
				greyWorldBalance: {Nick: "grey-world", Description: "The gains that make the scene's average grey"},
			})),
		{
			Name: "n-threads", Nick: "Threads", Blurb: "The most threads to use for a frame (0 = one for each core)",
			Access: gstbridge.WhilePlaying, Value: gstbridge.Uint(&s.threads, math.MaxInt32),
		},
		{
			Name: "stats", Nick: "Statistics",
			Blurb: "Frames converted and dropped, and what is in use: input-format, stride, stride-source, kernel, " +
				"red-gain and blue-gain",
			Access: gstbridge.ReadOnly, Value: gstbridge.StructureText(func() string { return u.stats.String() }, nil),
		},
	}
}
