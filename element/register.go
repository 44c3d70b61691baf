// Package element holds the plugin's GStreamer elements. A Go program can link
// them in with Register, and then needs no installed plugin.
package element

import "sync"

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
