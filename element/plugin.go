package element

// #cgo CFLAGS: -Wall -Wextra -Werror
import "C"

import (
	_ "embed"
	"strings"
	"unsafe"

	"bayerunpack/element/internal/camera"
	"bayerunpack/element/internal/convert"
	"bayerunpack/element/internal/parse"
	"bayerunpack/internal/gstbridge"
)

//go:embed VERSION
var version string

func plugin() gstbridge.Plugin {
	return gstbridge.Plugin{
		Name:        "bayerunpack",
		Description: "Captures, parses, unpacks, converts and records raw Bayer and mono camera frames",
		Version:     strings.TrimSpace(version),
		Factories:   append(convert.Factories(), parse.Factory(), camera.Factory()),
	}
}

// The shared object's entry point calls this. As a C symbol, it adds nothing to the Go API.
//
//export bayerunpack_describe_plugin
func bayerunpack_describe_plugin() unsafe.Pointer { return plugin().Export() }
