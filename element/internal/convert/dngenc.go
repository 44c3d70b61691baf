package convert

import (
	"cmp"
	"fmt"
	"slices"

	"bayerunpack/internal/colour"
	"bayerunpack/internal/demosaic"
	"bayerunpack/internal/dng"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/unpack"
)

// dngEncoder is dngenc: each frame becomes one DNG file. Levels and colours are
// only written as tags.
type dngEncoder struct {
	intake
	file fileSettings // under the lock
	recording
}

type fileSettings struct {
	packed bool
	model  string
}

// recording is the streaming thread's state, from Start to Stop.
type recording struct {
	activeFile fileSettings
	plan       unpackPlan
	clock      dng.Clock
	gainMap    *dng.GainMap // nil without lens shading
	// storable is the last look that a file could hold. hasWarned lasts until the
	// properties give such a one again.
	storable  look
	hasWarned bool
}

func dngEncoderFactory() gstbridge.Factory {
	return gstbridge.NewFactory(gstbridge.Class{
		Name: "dngenc", TypeName: "GstDngEnc",
		LongName: "DNG encoder", Classification: "Codec/Encoder/Image",
		Description: "Writes each raw camera frame as a DNG file with its samples untouched, for raw developers and video editors",
		SinkCaps:    sinkTemplate(naming.Inputs()),
		SrcCaps:     dng.MediaType + ", width=(int)[ 1, max ], height=(int)[ 1, max ], framerate=(fraction)[ 0, max ]",
	}, func() *dngEncoder {
		e := new(dngEncoder)
		e.settings = pictureSettings()
		// A file's samples and matrix are linear.
		e.settings.levels.Gamma, e.settings.levels.hasGamma, e.settings.levels.holdsLight = 1, true, true
		return e
	})
}

func (e *dngEncoder) Properties() []gstbridge.Property {
	return slices.Concat(e.inputProperties(), e.sensorProperties(), []gstbridge.Property{
		e.matrixProperty(),
		mutable("packed", "Packed", "Store samples of 10, 12 or 14 bits as a bit stream, and not in 16-bit words",
			gstbridge.Bool(&e.file.packed)),
		mutable("camera-model", "Camera model", "The camera's name, by which raw developers choose their profiles",
			gstbridge.String(&e.file.model)),
	})
}

func (e *dngEncoder) Stop() {
	e.recording = recording{}
	e.intake.Stop()
}

func (e *dngEncoder) Flush() {
	e.clock = dng.Clock{}
	e.intake.Flush()
}

func (e *dngEncoder) TransformCaps(caps gstbridge.Caps, fromSink bool, result gstbridge.Caps) {
	shape := e.queryShape()
	for _, s := range caps.Structures() {
		if fromSink {
			out := appendCopy(result, s, dng.MediaType)
			out.Remove("format")
			shape.cropSize(out)
		} else {
			shape.appendInputs(result, s, naming.Inputs())
		}
	}
	if !fromSink {
		appendDMABuf(result)
	}
}

func (e *dngEncoder) Fixate(allowed, result gstbridge.Caps) {
	if structures := allowed.Structures(); e.input.fault == nil && len(structures) > 0 {
		result.AppendCopy(structures[0]).Fixate()
	}
}

func (e *dngEncoder) SetOutput(gstbridge.Structure, string) error { return nil }

// header describes the frame in hand.
func (e *dngEncoder) header(l look) dng.Header {
	frame := e.cropped()
	return dng.Header{
		Format: dng.StoredFormat(frame.Format, e.activeFile.packed), Width: frame.Width, Height: frame.Height,
		Tags: dng.Tags{
			Black: l.Black, White: l.White, RedGain: l.RedGain, BlueGain: l.BlueGain, Matrix: cmp.Or(l.Matrix, dng.Identity),
			Model: e.activeFile.model, RateNum: e.input.rate.Num, RateDen: e.input.rate.Den,
		},
		Daylight: e.leveller.daylight, Orientation: slices.Index(dng.Orientations[:], e.upstream.orientation), GainMap: e.gainMap,
	}
}

func (e *dngEncoder) OutputRows() gstbridge.Rows {
	header := e.header(look{})
	return gstbridge.Rows{Size: header.FileSize()}
}

func (e *dngEncoder) BeginFrame() (wantsPixels bool, err error) {
	e.Lock()
	file := e.file
	e.Unlock()
	if file != e.activeFile {
		e.activeFile = file
		e.Renegotiate() // for buffers of the new size
	}
	if wantsPixels, err = e.intake.BeginFrame(); err != nil {
		return wantsPixels, err
	}
	return wantsPixels, e.makeRoomForShading()
}

// makeRoomForShading comes before the frame's buffer is allocated.
func (e *dngEncoder) makeRoomForShading() error {
	if err := e.takeTuning(); err != nil {
		return err
	}
	if isShaded := e.meterSettings().Tuning.HasShading(); isShaded != (e.gainMap != nil) {
		if e.gainMap = nil; isShaded {
			e.gainMap = new(dng.GainMap)
		}
		e.Renegotiate()
	}
	return nil
}

// mapGains resamples the sensor's shading over the cropped frame.
func (e *dngEncoder) mapGains(shading *demosaic.Shading) {
	window := windowOf(e.upstream.sensor).Cropped(e.source())
	for row := range e.gainMap {
		for column := range e.gainMap[row] {
			x, y := window.At(float64(column)/(dng.GainMapColumns-1), float64(row)/(dng.GainMapRows-1))
			e.gainMap[row][column] = colour.GainsAt(shading, x, y)
		}
	}
}

func (e *dngEncoder) Convert(job gstbridge.Job) error {
	next, err := e.lookOf(job.Src)
	if err != nil {
		return err
	}
	if err := e.takeLook(next); err != nil {
		return err
	}
	if next.Shading != nil && e.gainMap != nil {
		e.mapGains(next.Shading)
	}
	header, file := e.header(e.storable), job.Dst[0].Data
	header.TimeCode = e.clock.Next(job.Time, header.RateNum, header.RateDen)
	if code := job.TimeCode; code.IsGiven {
		header.TimeCode = dng.TimeCode{Hours: code.Hours, Minutes: code.Minutes, Seconds: code.Seconds, Frames: code.Frames, DropFrame: code.DropFrame}
	}
	if err := header.Write(file); err != nil {
		return err
	}
	e.noteRaggedRows(header)
	if err := e.planFor(&e.plan, header.Format, header.Format.RowBytes(header.Width)); err != nil {
		return err
	}
	if err := e.plan.Convert(file[header.Size():], job.Src); err != nil {
		return err
	}
	e.count(e.plan.Kernel(), e.storable.Levels)
	return nil
}

// noteRaggedRows speaks when the plan is about to change, and so once for a format.
func (e *dngEncoder) noteRaggedRows(header dng.Header) {
	planned := e.plan.config.Output()
	if header.Format.Packing == unpack.MSB && header.Width*header.Format.Depth%8 != 0 &&
		(planned.Format != header.Format || planned.Width != header.Width) {
		e.Inform("packed rows of %d pixels end inside a byte, which DNG allows but darktable cannot read. For that, set crop-right=%d or packed=false",
			header.Width, e.active.shape.crop.Right+header.Width%4)
	}
}

// takeLook keeps the last look where a file cannot hold the next, so that a
// slider on its way does not end a recording.
func (e *dngEncoder) takeLook(next look) error {
	header := e.header(next)
	fault := header.Validate()
	if fault == nil {
		e.storable, e.hasWarned = next, false
		return nil
	}
	if header = e.header(e.storable); header.Validate() != nil {
		return gstbridge.BadSettings.Wrap(fault)
	}
	if !e.hasWarned {
		e.hasWarned = true
		e.Warn(gstbridge.BadSettings.Wrap(fmt.Errorf("%w. Until then, the last good values hold", fault)))
	}
	return nil
}
