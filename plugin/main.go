// Command plugin is the entry point of libgstbayerunpack.so.
package main

// #cgo pkg-config: gobject-2.0
// #cgo CFLAGS: -Wall -Wextra -Werror
import "C"

import (
	"unsafe"

	_ "bayerunpack/element" // sets gstbridge.ThePlugin
	"bayerunpack/internal/gstbridge"
)

//export gst_plugin_bayerunpack_get_desc
func gst_plugin_bayerunpack_get_desc() unsafe.Pointer {
	return gstbridge.ThePlugin().Export()
}

func main() {}
