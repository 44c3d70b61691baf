package gstbridge

// #include "bridge.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/debug"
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
