//go:build rig

package rig

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// lensGain is at a place on the sensor, from 0 to 1 each way. No flip or crop leaves it the same.
func lensGain(x, y float64) float64 { return 1 + 1.2*x + 0.6*y }

// shadingOnly is a tuning file with no black level.
func shadingOnly() string {
	const columns, rows = 16, 12
	var cells []string
	for i := range columns * rows {
		cells = append(cells, fmt.Sprintf("%.4f", lensGain((float64(i%columns)+0.5)/columns, (float64(i/columns)+0.5)/rows)))
	}
	return `{"version": 2.0, "algorithms": [{"rpi.alsc": {"luminance_lut": [` + strings.Join(cells, ", ") + `]}}]}`
}

// This light and exposure fill a frame with 0x55, so that each sample is 341. An imx219's black is 64.
func TestTheCamerasOwnTuningFollowsItsModeAndFlips(t *testing.T) {
	g := boot(t, `
board imx219 pi4 rotation=180 light=276
export LIBCAMERA_IPA_CONFIG_PATH=/run/ipa
mkdir -p /run/ipa/rpi/vc4
echo '`+shadingOnly()+`' >/run/ipa/rpi/vc4/imx219.json
picture() {
  step "$@" ! video/x-bayer,width=640,height=480 ! bayerconvert gamma=1 white-balance=grey-world ! \
    video/x-raw,format=RGBx ! multifilesink location="$1.rgbx"
}
`+eachRoute(`picture ROUTE-upright SOURCE num-buffers=8 extra-controls=c,exposure=1024`)+`
picture plain-mirrored gst-launch-1.0 v4l2src num-buffers=8 extra-controls=c,exposure=1024,horizontal_flip=1,vertical_flip=0`)
	for name, isFlippedVertically := range map[string]bool{
		"source-upright": true, "launcher-upright": true, "plain-upright": true, "plain-mirrored": false,
	} {
		g.isQuiet(name)
		picture := g.file(name + ".rgbx")
		for _, at := range [][2]int{{8, 8}, {631, 8}, {8, 471}, {631, 471}} {
			// The mode bins the middle 1280x960 of 3280x2464.
			column, row := 639-at[0], at[1]
			if isFlippedVertically {
				row = 479 - row
			}
			want := 255 * float64(341-64) / (1023 - 64) * lensGain(float64(1001+2*column)/3280, float64(753+2*row)/2464)
			if got := picture[4*(640*at[1]+at[0])+1]; math.Abs(float64(got)-want) > 2 {
				t.Errorf("%s has a green of %d at %v, want %.1f", name, got, at, want)
			}
		}
	}
}
