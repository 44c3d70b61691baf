package convert

import (
	"fmt"
	"math"
	"slices"

	"bayerunpack/internal/demosaic"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
)

// developer is bayerconvert: any raw layout in, a picture out.
type developer struct {
	intake
	method int // under the lock
	developing
}

// developing is the streaming thread's state, from Start to Stop.
type developing struct {
	activeMethod int
	label        label
	inputAspect  gstbridge.Fraction
	// output has the fields that the caps alone settle, but for the picture's size.
	output  demosaic.Config
	picture grid
	plan    *demosaic.Converter
	planned demosaic.Config
}

func developerFactory() gstbridge.Factory {
	return gstbridge.NewFactory(gstbridge.Class{
		Name: "bayerconvert", TypeName: "GstBayerConvert",
		LongName: "Raw Bayer to picture converter", Classification: "Filter/Converter/Video",
		Description: "Turns packed or padded raw camera frames into RGB, YUV or grey in one pass, " +
			"with black level, white balance, demosaic, colour matrix and curve",
		SinkCaps: sinkTemplate(naming.Inputs()), SrcCaps: naming.Template(naming.Video, pictureNames()),
	}, func() *developer {
		d := new(developer)
		d.settings = pictureSettings()
		return d
	})
}

func (d *developer) Properties() []gstbridge.Property {
	return slices.Concat(d.inputProperties(), d.sensorProperties(), d.toneProperties(), []gstbridge.Property{
		d.matrixProperty(),
		mutable("method", "Method", "How each pixel's missing colours are estimated",
			gstbridge.Enum(&d.method, "GstBayerConvertMethod", []gstbridge.Choice{
				demosaic.Edge:     {Nick: "edge", Description: "Along edges, which avoids coloured fringes"},
				demosaic.Bilinear: {Nick: "bilinear", Description: "The mean of the nearest samples, which is faster"},
			})),
	})
}

func (d *developer) Stop() {
	d.developing = developing{}
	d.intake.Stop()
}

func (d *developer) NewInput(s gstbridge.Structure) error {
	d.inputAspect = s.Fraction(gstbridge.PixelAspect)
	return d.intake.NewInput(s)
}

func (d *developer) inputGrid() grid {
	in := d.cropped()
	return grid{in.Width, in.Height, d.inputAspect}
}

func (d *developer) SetOutput(out gstbridge.Structure, _ string) error {
	format := pictureFormats[slices.IndexFunc(pictureFormats, func(f pictureFormat) bool { return f.name == out.Text("format") })]
	colorimetry, in := gstbridge.ParseColorimetry(out.Text("colorimetry")), d.cropped()
	width, height := out.Int("width"), out.Int("height")
	if _, ok := d.label.colorimetry(format, out, height); !ok {
		return gstbridge.BadSettings.Wrap(fmt.Errorf("downstream asks for a colorimetry or chroma-site that this element does not make: "+
			"it makes full-range RGB, and BT.601 or BT.709 with chroma-site=%s. Put videoconvert after it", chromaSite))
	}
	if min(in.Width, in.Height) < 2 {
		return gstbridge.BadSettings.Wrap(fmt.Errorf("a picture needs 2x2 samples, and after any crop there are %dx%d. "+
			"Correct the size or the crop, or use bayerunpack", in.Width, in.Height))
	}
	if max(width, height) > demosaic.MaxSide {
		return gstbridge.BadSettings.Wrap(fmt.Errorf("a picture of %dx%d is over the limit of %d pixels a side. "+
			"Correct the caps filter to a smaller size", width, height, demosaic.MaxSide))
	}
	// Rows are padded to four bytes.
	if int64(width+3)*int64(height+1)*int64(format.bits)/8 > math.MaxInt32 {
		return gstbridge.BadSettings.Wrap(fmt.Errorf("%dx%d pixels of %s are over the limit of %d bytes a frame. "+
			"Correct the caps filter to a smaller format or size, or crop", width, height, format.name, math.MaxInt32))
	}
	d.picture = grid{width, height, out.Fraction(gstbridge.PixelAspect)}
	d.output = demosaic.Config{
		Out:   format.layout,
		BT709: colorimetry.Matrix == gstbridge.MatrixBT709, FullRange: colorimetry.Range == gstbridge.FullRange,
	}
	return nil
}

// OutputRows is not asked of video/x-raw.
func (d *developer) OutputRows() gstbridge.Rows { return gstbridge.Rows{} }

// config is for the frame in hand, since the crop can change under equal caps.
func (d *developer) config() demosaic.Config {
	config := d.output
	config.In, config.Crop, config.Comp1Offset = d.frame, d.active.shape.crop, d.comp1Offset()
	config.Method, config.Threads = demosaic.Method(d.activeMethod), d.threads()
	return d.inputGrid().scale(config, d.picture)
}

func (d *developer) KeepsGeometry() bool {
	return d.intake.KeepsGeometry() && d.inputGrid().isDividedInto(d.picture, 1)
}

func (d *developer) View() gstbridge.View {
	in, crop := d.frame, d.config().Crop
	return gstbridge.View{
		InWidth: in.Width, InHeight: in.Height,
		Left: crop.Left, Top: crop.Top, Width: in.Width - crop.Left - crop.Right, Height: in.Height - crop.Top - crop.Bottom,
	}
}

func (d *developer) BeginFrame() (wantsPixels bool, err error) {
	d.Lock()
	d.activeMethod = d.method
	d.Unlock()
	return d.intake.BeginFrame()
}

func (d *developer) Convert(job gstbridge.Job) error {
	look, err := d.lookOf(job.Src)
	if err != nil {
		return err
	}
	if config := d.config(); d.plan == nil || config != d.planned {
		if d.plan, err = demosaic.NewConverter(config); err != nil {
			return err
		}
		d.planned = config
		d.Infof("writing %dx%d %v, kernel %s", config.Width, config.Height, config.Out, d.plan.Kernel())
	}
	if err := d.plan.SetLook(look); err != nil {
		return err
	}
	var planes [len(job.Dst)]demosaic.Plane
	for i, plane := range job.Dst {
		planes[i] = demosaic.Plane(plane)
	}
	if err := d.plan.Convert(planes, job.Src); err != nil {
		return err
	}
	d.count(d.plan.Kernel(), look.Levels)
	return nil
}
