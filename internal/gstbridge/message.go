package gstbridge

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"path"
	"runtime"
	"strings"
	"unsafe"
)

// Kind is the GStreamer error code that a message is posted with.
type Kind int

// The kinds. An error that has none is posted as BadStream.
const (
	BadStream Kind = iota
	BadSettings
	NotFound
	NotAuthorized
	Busy
	ReadFailed
	internalFault
)

var kindCodes = [...]struct {
	resource bool
	code     C.gint
}{
	BadStream:     {false, C.GST_STREAM_ERROR_FORMAT},
	BadSettings:   {true, C.GST_RESOURCE_ERROR_SETTINGS},
	NotFound:      {true, C.GST_RESOURCE_ERROR_NOT_FOUND},
	NotAuthorized: {true, C.GST_RESOURCE_ERROR_NOT_AUTHORIZED},
	Busy:          {true, C.GST_RESOURCE_ERROR_BUSY},
	ReadFailed:    {true, C.GST_RESOURCE_ERROR_READ},
	internalFault: {false, C.GST_STREAM_ERROR_FAILED},
}

type kindError struct {
	error
	kind  Kind
	place place
}

func (e kindError) Unwrap() error { return e.error }

// Wrap gives err this kind, and the caller as its place in the source.
func (k Kind) Wrap(err error) error { return kindError{err, k, caller()} }

// place is a line of our source.
type place [8]uintptr

func caller() (p place) {
	runtime.Callers(3, p[:])
	return p
}

// frame skips the methods of Element, which only pass messages on.
func (p place) frame() runtime.Frame {
	frames := runtime.CallersFrames(p[:])
	frame, more := frames.Next()
	for more && strings.Contains(frame.Function, "gstbridge.(*Element)") {
		frame, more = frames.Next()
	}
	named, _, _ := strings.Cut(frame.Function, ".func")
	frame.Function = strings.TrimPrefix(path.Ext(named), ".")
	return frame
}

// Warn posts a warning on the bus.
func (e *Element) Warn(err error) { e.post(C.GST_MESSAGE_WARNING, err, "") }

// Inform posts an info message on the bus.
func (e *Element) Inform(format string, args ...any) {
	e.post(C.GST_MESSAGE_INFO, fmt.Errorf(format, args...), "")
}

func (e *Element) post(messageType C.GstMessageType, err error, details string) {
	kinded := kindError{place: caller()}
	errors.As(err, &kinded)
	code, domain := kindCodes[kinded.kind], C.gst_stream_error_quark()
	if code.resource {
		domain = C.gst_resource_error_quark()
	}
	text := strings.ToValidUTF8(err.Error(), "?")
	text = strings.ToUpper(text[:1]) + text[1:]
	level, from := C.GstDebugLevel(C.GST_LEVEL_INFO), kinded.place.frame()
	// An info message ends in settings to paste, which a full stop would spoil.
	// Of such a message, gst-launch-1.0 prints only the details.
	if messageType == C.GST_MESSAGE_INFO {
		details = text
	} else {
		level, text = C.GST_LEVEL_WARNING, text+"."
	}
	e.log(level, from, text)
	texts := [...]*C.char{gString(text), gString(fmt.Sprintf("%s(%d): %s ()", from.File, from.Line, from.Function)), gString(details)}
	C.bridge_post_text(e.ptr, messageType, domain, code.code, texts[0], texts[1], texts[2])
	for _, text := range texts {
		C.g_free(C.gpointer(text))
	}
}

// Infof writes to the element's debug category.
func (e *Element) Infof(format string, args ...any) {
	if C.gst_debug_category_get_threshold(e.category) >= C.GST_LEVEL_INFO {
		e.log(C.GST_LEVEL_INFO, caller().frame(), fmt.Sprintf(format, args...))
	}
}

func (e *Element) log(level C.GstDebugLevel, from runtime.Frame, text string) {
	c := C.CString(text)
	defer C.free(unsafe.Pointer(c))
	C.bridge_log(e.category, level, e.ptr, intern(path.Base(from.File)), intern(from.Function), C.int(from.Line), c)
}
