// Command plugin links the elements into libgstbayerunpack.so.
package main

// #cgo pkg-config: gstreamer-1.0
// #cgo CFLAGS: -Wall -Wextra -Werror
import "C"

import _ "bayerunpack/element" // entry.c calls its bayerunpack_describe_plugin

func main() {}
