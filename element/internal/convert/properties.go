package convert

import (
	"math"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/unpack"
)

func mutable(name, nick, blurb string, value gstbridge.Binding) gstbridge.Property {
	return gstbridge.Property{Name: name, Nick: nick, Blurb: blurb, Access: gstbridge.WhilePlaying, Value: value}
}

func controllable(name, nick, blurb string, value gstbridge.Binding, isSet *bool) gstbridge.Property {
	return gstbridge.Property{Name: name, Nick: nick, Blurb: blurb, Access: gstbridge.Controllable, Value: value, IsSet: isSet}
}

// inputProperties are those of every element that takes any raw layout.
func (c *intake) inputProperties() []gstbridge.Property {
	s := &c.settings
	crop := func(edge string, field *int) gstbridge.Property {
		return mutable("crop-"+edge, "Crop "+edge, "Pixels to cut from the "+edge+" edge", gstbridge.Int(field, math.MaxInt32))
	}
	return append([]gstbridge.Property{
		mutable("stride", "Stride", "Bytes from one input row to the next (0 = find it from the buffer, the caps or the camera)",
			gstbridge.Uint(&s.stride, math.MaxInt32)),
		mutable("offset", "Offset", "Bytes before the first row of each input buffer", gstbridge.Uint(&s.offset, math.MaxInt32)),
		mutable("input-format", "Input format",
			"The input's true format, where the caps are wrong: auto to find it from the pixels, or "+naming.Examples,
			gstbridge.String(&s.shape.inputFormat)),
		mutable("comp1-offset", "PiSP compression offset",
			"What 16comp1 adds to each sample (-1 = 0 for a camera, else what the caps say, else libcamera's 2048)",
			gstbridge.IntRange(&s.comp1Offset, automatic, math.MaxUint16)),
		crop("left", &s.shape.crop.Left), crop("right", &s.shape.crop.Right),
		crop("top", &s.shape.crop.Top), crop("bottom", &s.shape.crop.Bottom),
		mutable("n-threads", "Threads", "The most threads to use for a frame (0 = one for each core)",
			gstbridge.Uint(&s.threads, math.MaxInt32)),
		{
			Name: "stats", Nick: "Statistics",
			Blurb: "Frames converted and dropped, and what is in use: input-format, stride, stride-source, kernel, " +
				"black-level, red-gain, blue-gain, tuning, and its color-temperature in kelvin (0 without a file)",
			Access: gstbridge.ReadOnly, Value: gstbridge.StructureText(func() string { return c.stats.String() }, nil),
		},
	}, c.cameraProperties()...)
}

// sensorProperties describe the sensor's range and its white balance. The black
// level can be automatic, and there can be a tuning file, where those are the defaults.
func (c *intake) sensorProperties() []gstbridge.Property {
	s := &c.settings.levels
	black := controllable("black-level", "Black level", "The sample that becomes black, on a 16-bit scale whatever the depth",
		gstbridge.Uint(&s.Black, math.MaxUint16), nil)
	if s.Black == automatic {
		black.Blurb, black.Value = black.Blurb+" (-1 = find it)", gstbridge.IntRange(&s.Black, automatic, math.MaxUint16)
	}
	properties := []gstbridge.Property{
		black,
		controllable("white-level", "White level", "The sample that becomes white, on a 16-bit scale whatever the depth",
			gstbridge.Uint(&s.White, math.MaxUint16), &s.hasWhite),
		controllable("red-gain", "Red gain", "Further factor for red, with manual white balance",
			gstbridge.Double(&s.RedGain, 0, unpack.MaxGain), &s.hasGains),
		controllable("blue-gain", "Blue gain", "Further factor for blue, with manual white balance",
			gstbridge.Double(&s.BlueGain, 0, unpack.MaxGain), &s.hasGains),
		controllable("white-balance", "White balance", "Where the red and blue gains come from. Unless this is set, setting one of them means manual",
			gstbridge.Enum(&s.whiteBalance, "GstBayerUnpackWhiteBalance", []gstbridge.Choice{
				manualBalance:    {Nick: "manual", Description: "The red-gain and blue-gain properties"},
				greyWorldBalance: {Nick: "grey-world", Description: "The gains that make the scene's average grey"},
				autoBalance:      {Nick: "auto", Description: "The gains that make grey what looks like grey under a real light"},
			}), &s.hasBalance),
	}
	if s.tuning == ownTuning {
		properties = append(properties, c.tuningProperty())
	}
	return properties
}

// toneProperties are the gain and the curve, which can be sRGB's where that is
// the default.
func (c *intake) toneProperties() []gstbridge.Property {
	s := &c.settings.levels
	least, usual := unpack.MinGamma, "2.2 suits a display"
	if s.Gamma == sRGBCurve {
		least, usual = sRGBCurve, "0 = the sRGB curve, unset = a tuning file's curve or else sRGB's"
	}
	return []gstbridge.Property{
		controllable("gain", "Gain", "Factor for all colours", gstbridge.Double(&s.Gain, 0, unpack.MaxGain), nil),
		controllable("gamma", "Gamma", "Samples are raised to the power 1/gamma (1 = linear, "+usual+")",
			gstbridge.Double(&s.Gamma, least, unpack.MaxGamma), &s.hasGamma),
	}
}

func (c *intake) matrixProperty() gstbridge.Property {
	return mutable("color-matrix", "Colour matrix",
		"Three rows of three, from white-balanced camera RGB to linear sRGB, as in <<1.6,-0.4,-0.2>,<-0.3,1.5,-0.2>,<0,-0.6,1.6>> "+
			"(unset = a DNG file's, else a tuning file's, else with white-balance=auto one that suits most sensors)",
		gstbridge.MatrixValue(&c.settings.levels.matrix))
}

func (c *intake) tuningProperty() gstbridge.Property {
	return mutable("tuning", "Tuning file",
		"One of libcamera's, for black level, white balance, matrix, lens shading and tone curve: a path, a sensor such as imx219, "+
			"none, or auto for the camera's own if it is installed. Properties that are set win over it",
		gstbridge.String(&c.settings.levels.tuning))
}
