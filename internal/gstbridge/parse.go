package gstbridge

// #include "parse.h"
import "C"

import (
	"math"
	"time"
	"unsafe"
)

// NoTime is a time that is not known.
const NoTime time.Duration = -1

func clockTime(t time.Duration) C.GstClockTime { return C.GstClockTime(max(t, NoTime)) }

// Stamp is a buffer's place in its stream.
type Stamp struct {
	Time, Duration time.Duration
	Number         int64
}

func (s Stamp) apply(buffer *C.GstBuffer) {
	buffer.pts, buffer.dts, buffer.duration = clockTime(s.Time), clockTime(NoTime), clockTime(s.Duration)
	buffer.offset, buffer.offset_end = C.guint64(s.Number), C.guint64(s.Number+1)
}

// Unit is a measure of position in a stream.
type Unit int

// The units.
const (
	Frames      Unit = C.GST_FORMAT_DEFAULT
	Bytes       Unit = C.GST_FORMAT_BYTES
	Nanoseconds Unit = C.GST_FORMAT_TIME
)

// ByteStream is what a parser's neighbours say of its input.
type ByteStream struct {
	IsNew      bool  // if not, only its caps are
	Length     int64 // negative if unknown
	CanStudy   bool  // it is a file that can be read anywhere
	SendsFiles bool  // each buffer is a whole file
	Reader     Reader
}

// Reader is the properties of the element downstream that may mend the frames.
type Reader struct {
	InputFormat string
	CropRight   int
}

// Chunk is the input that is at hand.
type Chunk struct {
	Position int64 // of its first byte
	Data     []byte
	Last     bool          // no more will be added to it
	IsEnd    bool          // and that is for the stream's end, not for a gap or a seek
	Time     time.Duration // the last that upstream gave, up to the first byte
	Waited   time.Duration // for upstream, since the start
}

// Cut is what to do with a chunk.
type Cut struct {
	// Consumed bytes are used up, of which Size bytes from Offset make a frame. A
	// Size of 0 makes none, and a Consumed of 0 waits for more.
	Offset, Size, Consumed int
	// Data, if any, is copied to be the frame in place of those bytes.
	Data  []byte
	Stamp Stamp
	// Need is the least that the next chunk should hold.
	Need int
	// Caps, if any, are choices of new caps, and come with the stream's Duration.
	Caps     string
	Duration time.Duration
	// Event, if any, is the structure of a sticky event to go before the frame.
	Event string
	// Orientation, if any, is a new image-orientation tag.
	Orientation string
	// Study, if set, stands for all the rest. After it, the chunk comes again.
	Study Study
}

// Parser is an element that cuts a stream of bytes into frames. All but
// ConvertPosition run on the streaming thread.
type Parser interface {
	Implementation

	// NewInput comes before the first chunk, and after new caps, which may be nil.
	NewInput(stream ByteStream, caps *Structure) error
	// NewSegment announces a jump. start is NoTime unless upstream keeps time.
	NewSegment(start time.Duration)
	Cut(Chunk) (Cut, error)
	// CheckReader may refuse to send new caps to an element of some factory.
	CheckReader(factory string, takesCaps bool) error
	ConvertPosition(value int64, from, to Unit) (int64, bool)
	// EndOfStream may run twice.
	EndOfStream() error
}

// Parse is the GstBaseParse that a Parser embeds.
type Parse struct{ Element }

func (*Parse) base() baseClass {
	return baseClass{
		C.gst_base_parse_get_type(), C.sizeof_GstBaseParseClass, C.sizeof_BridgeParse,
		func(class unsafe.Pointer) { C.bridge_parse_class_init((*C.GstBaseParseClass)(class)) },
		func(parse unsafe.Pointer) { C.bridge_parse_init((*C.BridgeParse)(parse)) },
	}
}

//export bridgeParseInput
func bridgeParseInput(parse *C.GstBaseParse, structure *C.GstStructure, length C.gint64,
	isNew, pulls, sendsFiles C.gboolean, inputFormat *C.char, cropRight C.gint,
) C.GstFlowReturn {
	p, e := instance[Parser](parse)
	var caps *Structure
	if structure != nil {
		caps = &Structure{structure}
	}
	return e.call(func() error {
		reader := Reader{C.GoString(inputFormat), int(cropRight)}
		return p.NewInput(ByteStream{isNew != 0, int64(length), pulls != 0, sendsFiles != 0, reader}, caps)
	})
}

//export bridgeParseCut
func bridgeParseCut(parse *C.GstBaseParse, position C.guint64, data *C.guint8, size C.gsize, draining, isEnding C.gboolean,
	upstream, waited C.GstClockTime, out *C.BridgeCut,
) C.GstFlowReturn {
	p, e := instance[Parser](parse)
	return e.call(func() error {
		bytes := unsafe.Slice((*byte)(data), min(size, math.MaxInt32))
		cut, err := p.Cut(Chunk{int64(position), bytes, draining != 0, draining != 0 && isEnding != 0, time.Duration(upstream), time.Duration(waited)})
		switch {
		case err != nil:
			return err
		case cut.Study != nil:
			out.study = cut.Study.start()
			return nil
		}
		out.offset, out.size, out.consumed, out.need = C.gint(cut.Offset), C.gint(cut.Size), C.gint(cut.Consumed), C.gint(cut.Need)
		out.time, out.duration, out.number = clockTime(cut.Stamp.Time), clockTime(cut.Stamp.Duration), C.guint64(cut.Stamp.Number)
		if len(cut.Data) > 0 {
			out.frame = C.gst_buffer_new_memdup(C.gconstpointer(unsafe.SliceData(cut.Data)), C.gsize(len(cut.Data)))
		}
		if cut.Caps != "" {
			out.caps, out.stream_duration = ParseCaps(cut.Caps).ptr, clockTime(cut.Duration)
		}
		out.event, out.orientation = parseStructure(cut.Event).ptr, gString(cut.Orientation)
		return nil
	})
}

//export bridgeParseCheckReader
func bridgeParseCheckReader(parse *C.GstBaseParse, factory *C.char, takesCaps C.gboolean) C.GstFlowReturn {
	p, e := instance[Parser](parse)
	return e.call(func() error { return p.CheckReader(C.GoString(factory), takesCaps != 0) })
}

//export bridgeParseSegment
func bridgeParseSegment(parse *C.GstBaseParse, start C.GstClockTime) {
	p, e := instance[Parser](parse)
	e.run(func() { p.NewSegment(time.Duration(start)) })
}

//export bridgeParseEnd
func bridgeParseEnd(parse *C.GstBaseParse) C.GstFlowReturn {
	p, e := instance[Parser](parse)
	return e.call(p.EndOfStream)
}

//export bridgeParseConvert
func bridgeParseConvert(parse *C.GstBaseParse, from C.GstFormat, value C.gint64, to C.GstFormat, result *C.gint64) (ok C.gboolean) {
	p, e := instance[Parser](parse)
	e.run(func() {
		converted, done := p.ConvertPosition(int64(value), Unit(from), Unit(to))
		// The base class starts a segment at the result without a look at ok.
		*result, ok = C.gint64(max(converted, 0)), gBoolean(done)
	})
	return ok
}
