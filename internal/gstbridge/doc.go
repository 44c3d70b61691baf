// Package gstbridge lets elements be written in Go. It uses go-gst and go-glib
// for the plugin, the classes and the properties, and cgo of its own for all
// that holds a reference: the bindings release those in finalizers, which gives
// a camera's buffer back late or never.
//
// A value that C passes in is borrowed for that call. A panic in an element
// becomes an error on the bus.
//
// No other element runs on a Go stack, where its crash would print a traceback
// that blames us: Go decides, and C pushes, queries and posts once it has returned.
package gstbridge

// #cgo pkg-config: gstreamer-1.0 gstreamer-base-1.0 gstreamer-video-1.0
// #cgo CFLAGS: -Wall -Wextra -Werror -Wno-error=deprecated-declarations
import "C"
