package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

func TestCamerasOfACommand(t *testing.T) {
	// Words are parted by | here. Each camera that is found is then given /dev/video7.
	for _, c := range []struct{ command, uses, rewritten string }{
		{"gst-inspect-1.0|v4l2src", "", ""},
		{"gst-launch-1.0|v4l2src|!|fakesink", `source "" 0x0 0/0`, "gst-launch-1.0|v4l2src|device=/dev/video7|!|fakesink"},
		{"gst-launch-1.0|v4l2src|name=a|device=Sensor A|!|fakesink", `source "Sensor A" 0x0 0/0`, "gst-launch-1.0|v4l2src|name=a|device=/dev/video7|!|fakesink"},
		{
			"gst-launch-1.0|v4l2src|device=imx219|!|video/x-bayer,|width=(int)640,height=480,framerate=30000/1001|!|videorate|!|video/x-bayer,framerate=5/1",
			`source "imx219" 640x480 30000/1001`, "",
		},
		{
			`sh|-c|gst-launch-1.0 v4l2src device="Sensor B" ! 'video/x-bayer,framerate=0/1' ! a v4l2src ! b alsasrc device=hw:0`,
			`source "Sensor B" 0x0 0/0, source "" 0x0 0/0, word "hw:0" 0x0 0/0`,
			`sh|-c|gst-launch-1.0 v4l2src device="/dev/video7" ! 'video/x-bayer,framerate=0/1' ! a v4l2src device=/dev/video7 ! b alsasrc device=/dev/video7`,
		},
		{"program|--device=imx219|--audio-device=x", `word "imx219" 0x0 0/0`, "program|--device=/dev/video7|--audio-device=x"},
	} {
		command, nodes := strings.Split(c.command, "|"), map[int]string{}
		var found []string
		uses := findUses(command)
		for _, u := range uses {
			kind := map[bool]string{true: "source", false: "word"}[u.isSource]
			found = append(found, fmt.Sprintf("%s %q %dx%d %v", kind, u.name, u.wish.width, u.wish.height, u.wish.rate))
			nodes[u.start] = "/dev/video7"
		}
		if got := strings.Join(found, ", "); got != c.uses {
			t.Errorf("%s\nuses %s, want %s", c.command, got, c.uses)
		}
		if got := strings.Join(withNodes(command, uses, nodes), "|"); c.rewritten != "" && got != c.rewritten {
			t.Errorf("%s\nbecame %s", c.command, got)
		}
		if got := withNodes(command, uses, nil); !slices.Equal(got, command) {
			t.Errorf("%s\nbecame %q, with no camera found", c.command, got)
		}
	}
}

func TestWhatAPipelineSaysOfFlips(t *testing.T) {
	for command, want := range map[string]string{
		"v4l2src|!|bayerunpack|!|bayer2rgb|!|video/x-raw,format=NV12":                                 "map[] [] false",
		"v4l2src|extra-controls=c,exposure=5,vertical_flip=1|!|bayerunpack":                           "map[vertical_flip:1] [] false",
		`sh|-c|v4l2src extra-controls="c, horizontal_flip=(int)0, vertical_flip=true" ! bayerconvert`: "map[horizontal_flip:0 vertical_flip:true] [] false",
		"v4l2src|!|video/x-bayer,format=rggb|!|dngenc|auto-flip=False":                                "map[] [rggb] true",
		"v4l2src|!|bayerunpack|!|video/x-bayer,format=(string){grbg10le, bggr10le}":                   "map[] [grbg bggr] false",
		"v4l2src|!|bayerunpack|input-format=pRAA|auto-flip=true":                                      "map[] [rggb] false",
		"v4l2src|!|a|v4l2src|extra-controls=c,vertical_flip=1|!|video/x-bayer,format=rggb":            "map[] [] false",
	} {
		w := findUses(strings.Split(command, "|"))[0].wish
		if got := fmt.Sprintf("%v %v %v", w.flips, w.orders, w.noAutoFlip); got != want {
			t.Errorf("%s\nsays %s, want %s", command, got, want)
		}
	}
}
