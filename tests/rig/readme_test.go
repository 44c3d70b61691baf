//go:build rig

package rig

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// A command that would run for ever gets an end, and nothing else changes.
func TestReadmesCameraCommands(t *testing.T) {
	readme, err := os.ReadFile("../../README.md")
	if err != nil {
		t.Fatal(err)
	}
	commands := regexp.MustCompile(`(?m)^gst-launch-1.0 v4l2src .*`).FindAllString(string(readme), -1)
	script := "board ov5647 pi4\n"
	for i, command := range commands {
		script += fmt.Sprintln("step", i, strings.Replace(command, "v4l2src !", "v4l2src num-buffers=5 !", 1))
	}
	g := boot(t, script+"step replay gst-launch-1.0 -v multifilesrc location=frame-%05d.dng ! rawbayerparse ! bayerconvert ! fakesink")
	for i := range commands {
		g.isQuiet(fmt.Sprint(i))
	}
	g.isQuiet("replay", "width=(int)640", "height=(int)480")
	if files, _ := filepath.Glob(g.path("frame-*.dng")); len(commands) < 3 || len(files) != 100 {
		t.Errorf("%d commands made %d DNG files, want 100", len(commands), len(files))
	}
}
