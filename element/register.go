// Package element holds the GStreamer elements bayerunpack, bayerpack,
// rawbayerparse and v4l2bayersrc. A Go program can link them in with Register,
// and then needs no installed plugin.
package element

import (
	_ "embed"
	"strings"
	"sync"

	"bayerunpack/internal/gstbridge"
)

//go:embed VERSION
var version string

func init() { gstbridge.ThePlugin = plugin }

func plugin() gstbridge.Plugin {
	return gstbridge.Plugin{
		Name:        "bayerunpack",
		Description: "Captures, parses, unpacks and packs raw Bayer and mono camera frames",
		Version:     strings.TrimSpace(version),
		Factories:   []gstbridge.Factory{unpackerFactory(), packerFactory(), parserFactory(), cameraFactory()},
	}
}

var registration struct {
	sync.Mutex
	done bool
}

// Register makes the elements available to this process, in place of any
// installed ones. Call it after gst.Init. Further calls do nothing.
func Register() error {
	registration.Lock()
	defer registration.Unlock()
	if registration.done {
		return nil
	}
	err := plugin().RegisterStatic()
	registration.done = err == nil
	return err
}
