package gstbridge

// #include "bridge.h"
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

// Chunk is the input that is at hand.
type Chunk struct {
	Position int64 // of its first byte
	Size     int
	Last     bool // no more will be added to it
}

// Cut uses up the start of a chunk. A Size of 0 makes no buffer of it, and a
// Consumed of 0 waits for more.
type Cut struct{ Offset, Size, Consumed int }

// Parser is an element that cuts a stream of bytes into frames. All but
// ConvertPosition run on the streaming thread.
type Parser interface {
	Implementation

	// NewSegment announces a jump. start is NoTime unless upstream keeps time.
	NewSegment(start time.Duration)
	Cut(Chunk) (Cut, error)
	// Stamp places the frame that was cut at a position, with upstream's time.
	Stamp(position int64, upstream time.Duration) Stamp
	ConvertPosition(value int64, from, to Unit) (int64, bool)
	// EndOfStream may run twice.
	EndOfStream() error
}

// Parse is the GstBaseParse that a Parser embeds.
type Parse struct{ Element }

func (*Parse) base() baseClass {
	return baseClass{
		C.gst_base_parse_get_type(), C.sizeof_GstBaseParseClass, C.sizeof_GstBaseParse,
		func(class unsafe.Pointer) { C.bridge_parse_class_init((*C.GstBaseParseClass)(class)) },
		func(unsafe.Pointer) {},
	}
}

func (p *Parse) parse() *C.GstBaseParse { return (*C.GstBaseParse)(unsafe.Pointer(p.ptr)) }

// InputLength returns the bytes that upstream holds, if it knows.
func (p *Parse) InputLength() (int64, bool) {
	var length C.gint64
	known := C.gst_pad_peer_query_duration(p.parse().sinkpad, C.GST_FORMAT_BYTES, &length) != 0
	return int64(length), known && length >= 0
}

// SetOutput announces the frames' caps, the bytes of input that each takes, and
// the stream's duration.
func (p *Parse) SetOutput(caps string, frameSize int, duration time.Duration) {
	C.gst_base_parse_set_min_frame_size(p.parse(), C.guint(frameSize))
	if duration != NoTime {
		C.gst_base_parse_set_duration(p.parse(), C.GST_FORMAT_TIME, C.gint64(duration), 0)
	}
	parsed := ParseCaps(caps)
	defer parsed.Unref()
	// A refusal comes back as the flow of the first frame.
	C.gst_pad_push_event(p.parse().srcpad, C.gst_event_new_caps(parsed.ptr))
}

//export bridgeParseCut
func bridgeParseCut(parse *C.GstBaseParse, frame *C.GstBaseParseFrame, size C.gsize, draining C.gboolean) C.GstFlowReturn {
	p, e := instance[Parser](parse)
	return e.call(func() error {
		cut, err := p.Cut(Chunk{int64(frame.offset), int(min(size, math.MaxInt)), draining != 0})
		if err != nil || cut.Consumed == 0 {
			return err
		}
		return flowError(C.bridge_parse_finish(parse, frame, C.gsize(cut.Offset), C.gsize(cut.Size), C.gint(cut.Consumed)))
	})
}

//export bridgeParseStamp
func bridgeParseStamp(parse *C.GstBaseParse, frame *C.GstBaseParseFrame) C.GstFlowReturn {
	p, e := instance[Parser](parse)
	return e.run(func() { p.Stamp(int64(frame.offset), time.Duration(frame.buffer.pts)).apply(frame.buffer) })
}

//export bridgeParseSegment
func bridgeParseSegment(parse *C.GstBaseParse, inTime C.gboolean, start C.guint64) {
	p, e := instance[Parser](parse)
	if inTime == 0 {
		start = clockTime(NoTime)
	}
	e.run(func() { p.NewSegment(time.Duration(start)) })
}

//export bridgeParseEnd
func bridgeParseEnd(parse *C.GstBaseParse) {
	p, e := instance[Parser](parse)
	e.call(p.EndOfStream)
}

//export bridgeParseConvert
func bridgeParseConvert(parse *C.GstBaseParse, from C.GstFormat, value C.gint64, to C.GstFormat, result *C.gint64) (ok C.gboolean) {
	if from == to || value == -1 {
		*result = value
		return C.TRUE
	}
	p, e := instance[Parser](parse)
	e.run(func() {
		converted, done := p.ConvertPosition(int64(value), Unit(from), Unit(to))
		*result, ok = C.gint64(converted), gBoolean(done)
	})
	return ok
}
