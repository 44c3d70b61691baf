//go:build rig

package rig

import "testing"

func TestLauncherAndSourceStreamFromAnIMX219(t *testing.T) {
	g := boot(t, `
board imx219 pi4
mode=video/x-bayer,width=640,height=480
step launcher v4l2packed gst-launch-1.0 -v v4l2src num-buffers=2 ! $mode ! bayerunpack ! filesink location=launcher.raw
step source gst-launch-1.0 -v v4l2bayersrc num-buffers=2 ! $mode ! bayerunpack ! filesink location=source.raw`)
	for _, route := range []string{"launcher", "source"} {
		g.succeeds(route, "rggb10le")
		if size := len(g.file(route + ".raw")); size != 2*640*480*2 {
			t.Errorf("%s gave %d bytes for two frames of 640x480 words", route, size)
		}
	}
}
