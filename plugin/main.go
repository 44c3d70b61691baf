// Command plugin links the elements into libgstbayerunpack.so.
package main

// #cgo pkg-config: gobject-2.0
// #cgo CFLAGS: -Wall -Wextra -Werror
import "C"

import _ "bayerunpack/element" // defines the one symbol that exports.map shows

func main() {}
