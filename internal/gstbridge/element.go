package gstbridge

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"path"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"unsafe"
)

// Element is the GstElement behind a Go implementation, which embeds it through
// Transform, Parse or Source.
type Element struct {
	// Mutex is held while a property is read or written.
	sync.Mutex
	ptr      *C.GstElement
	category *C.GstDebugCategory
}

func (e *Element) element() *Element { return e }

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
	kind Kind
}

// Wrap gives err this kind.
func (k Kind) Wrap(err error) error { return kindError{err, k} }

// Flow is an error that only stops the flow of buffers: nothing is posted.
type Flow int

// The flows that an element may return.
const (
	Flushing      Flow = C.GST_FLOW_FLUSHING
	NotNegotiated Flow = C.GST_FLOW_NOT_NEGOTIATED
)

func (f Flow) Error() string { return C.GoString(C.gst_flow_get_name(C.GstFlowReturn(f))) }

func flowError(flow C.GstFlowReturn) error {
	if flow == C.GST_FLOW_OK {
		return nil
	}
	return Flow(flow)
}

// Warn posts a warning on the bus.
func (e *Element) Warn(err error) { e.post(C.GST_MESSAGE_WARNING, err, "") }

func (e *Element) post(messageType C.GstMessageType, err error, details string) {
	var kinded kindError
	errors.As(err, &kinded)
	code, domain := kindCodes[kinded.kind], C.gst_stream_error_quark()
	if code.resource {
		domain = C.gst_resource_error_quark()
	}
	text := strings.ToValidUTF8(err.Error(), "?")
	text = strings.ToUpper(text[:1]) + text[1:] + "."
	e.log(C.GST_LEVEL_WARNING, "%s", text)
	// The call takes over the text and the details.
	C.gst_element_message_full(e.ptr, messageType, domain, code.code, gString(text), gString(details),
		intern(C.GoString(e.category.name)), intern("post"), 0)
}

// call runs an element's code for C, and posts its error or panic.
func (e *Element) call(work func() error) (flow C.GstFlowReturn) {
	defer func() {
		if fault := recover(); fault != nil {
			err := internalFault.Wrap(fmt.Errorf("internal fault, please report it: %v", fault))
			e.post(C.GST_MESSAGE_ERROR, err, string(debug.Stack()))
			flow = C.GST_FLOW_ERROR
		}
	}()
	err := work()
	if err == nil {
		return C.GST_FLOW_OK
	}
	var quiet Flow
	if errors.As(err, &quiet) {
		return C.GstFlowReturn(quiet)
	}
	e.post(C.GST_MESSAGE_ERROR, err, "")
	return C.GST_FLOW_ERROR
}

func (e *Element) succeeds(work func() error) C.gboolean {
	return gBoolean(e.call(work) == C.GST_FLOW_OK)
}

func (e *Element) run(work func()) C.GstFlowReturn {
	return e.call(func() error {
		work()
		return nil
	})
}

// Infof writes to the element's debug category.
func (e *Element) Infof(format string, args ...any) { e.log(C.GST_LEVEL_INFO, format, args...) }

func (e *Element) log(level C.GstDebugLevel, format string, args ...any) {
	if C.gst_debug_category_get_threshold(e.category) < level {
		return
	}
	pc, file, line, _ := runtime.Caller(2)
	text := C.CString(fmt.Sprintf(format, args...))
	defer C.free(unsafe.Pointer(text))
	C.bridge_log(e.category, level, e.ptr,
		intern(path.Base(file)), intern(strings.TrimPrefix(path.Ext(runtime.FuncForPC(pc).Name()), ".")), C.int(line), text)
}

var interned sync.Map

// intern returns a C string that lives for ever. It is for names from our own
// source, of which there are only so many.
func intern(s string) *C.char {
	c, ok := interned.Load(s)
	if !ok {
		c, _ = interned.LoadOrStore(s, C.CString(s))
	}
	return c.(*C.char)
}

// gString returns a copy for g_free, or NULL for an empty string.
func gString(s string) *C.char {
	if s == "" {
		return nil
	}
	return C.g_strndup((*C.char)(unsafe.Pointer(unsafe.StringData(s))), C.gsize(len(s)))
}

// takeString frees a string from GLib.
func takeString(s *C.char) string {
	defer C.g_free(C.gpointer(s))
	return C.GoString(s)
}

func gBoolean(b bool) C.gboolean {
	if b {
		return C.TRUE
	}
	return C.FALSE
}
