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
	// transfer is the curve that the last negotiation was for.
	transfer int
	// output has the fields that the caps alone settle.
	output  demosaic.Config
	width   int
	plan    *demosaic.Converter
	planned demosaic.Config
}

func developerFactory() gstbridge.Factory {
	return gstbridge.NewFactory(gstbridge.Class{
		Name: "bayerconvert", TypeName: "GstBayerConvert",
		LongName: "Raw Bayer to picture converter", Classification: "Filter/Converter/Video",
		Description: "Turns packed or padded raw camera frames into RGB, YUV or grey in one pass, " +
			"with black level, white balance, demosaic, colour matrix and curve",
		SinkCaps: sinkTemplate(naming.Inputs()), SrcCaps: pictureTemplate(),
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

func (d *developer) SetOutput(out gstbridge.Structure, _ string) error {
	format := pictureFormats[slices.IndexFunc(pictureFormats, func(f pictureFormat) bool { return f.name == out.Text("format") })]
	colorimetry, in := gstbridge.ParseColorimetry(out.Text("colorimetry")), d.cropped()
	width, height := out.Int("width"), out.Int("height")
	if _, ok := format.colorimetry(out, d.transfer); !ok {
		return gstbridge.BadSettings.Wrap(fmt.Errorf("downstream asks for a colorimetry or chroma-site that this element does not make: "+
			"it makes full-range RGB, and BT.601 or BT.709 with chroma-site=%s. Put videoconvert after it", chromaSite))
	}
	if min(in.Width, in.Height) < 2 {
		return gstbridge.BadSettings.Wrap(fmt.Errorf("a picture needs 2x2 samples, and after any crop there are %dx%d. "+
			"Correct the size or the crop, or use bayerunpack", in.Width, in.Height))
	}
	// Rows are padded to four bytes.
	if int64(width+3)*int64(height+1)*int64(format.bits)/8 > math.MaxInt32 {
		return gstbridge.BadSettings.Wrap(fmt.Errorf("%dx%d pixels of %s are over the limit of %d bytes a frame. "+
			"Correct the caps filter to a smaller format or to half the size, or crop", width, height, format.name, math.MaxInt32))
	}
	d.width, d.output = width, demosaic.Config{
		Out:   format.layout,
		BT709: colorimetry.Matrix == gstbridge.MatrixBT709, FullRange: colorimetry.Range == gstbridge.FullRange,
	}
	return nil
}

// OutputRows is not asked of video/x-raw.
func (d *developer) OutputRows() gstbridge.Rows { return gstbridge.Rows{} }

// halves can change under equal caps, with the crop.
func (d *developer) halves() bool { return d.width != d.cropped().Width }

func (d *developer) KeepsGeometry() bool { return d.intake.KeepsGeometry() && !d.halves() }

func (d *developer) BeginFrame() (wantsPixels bool, err error) {
	d.Lock()
	d.activeMethod = d.method
	d.Unlock()
	wantsPixels, err = d.intake.BeginFrame()
	if transferOf(d.active.levels.Gamma) != d.transfer {
		d.Renegotiate()
	}
	return wantsPixels, err
}

func (d *developer) Convert(job gstbridge.Job) error {
	look, err := d.lookOf(job.Src)
	if err != nil {
		return err
	}
	config := d.output
	config.In, config.Crop, config.Comp1Offset = d.frame, d.active.shape.crop, d.comp1Offset()
	config.Half, config.Method, config.Threads = d.halves(), demosaic.Method(d.activeMethod), d.threads()
	if d.plan == nil || config != d.planned {
		if d.plan, err = demosaic.NewConverter(config); err != nil {
			return err
		}
		d.planned = config
		d.Infof("writing %v, kernel %s", config.Out, d.plan.Kernel())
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
