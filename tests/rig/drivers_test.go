//go:build rig

package rig

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

// driverTools are shell functions. untilSilent is for a board without frames:
// the warning that none comes shows that the stream has started.
const driverTools = `
sensor() { media-ctl -e "$(media-ctl -p | grep -om1 '[a-z0-9]* 10-0010')"; }
controls() { v4l2-ctl -d "$(sensor)" "$@"; }
state() { media-ctl -p; controls -l | grep -o '^ *[a-z_]* 0x\|value=[-0-9]*'; v4l2-ctl -V; }
untilSilent() {
  local log=/mnt/$1.log
  timeout -k 5 120 "${@:2}" >"$log" 2>&1 &
  while kill -0 $! 2>/dev/null && ! grep -qs 'rame has come' "$log"; do sleep 0.3; done
  kill $! 2>/dev/null
  echo $? >"/mnt/$1.status"
  wait
}
`

var unpackedCaps = regexp.MustCompile(`GstFakeSink.*sink: caps = (.*)`)

// delivers requires that a step ended well, with each text in the caps at its sink.
func (g guest) delivers(name string, fields ...string) (output string) {
	g.Helper()
	output = g.succeeds(name)
	all := unpackedCaps.FindAllStringSubmatch(output, -1)
	for _, field := range fields {
		if len(all) == 0 || !strings.Contains(all[len(all)-1][1], field) {
			g.Errorf("%s does not deliver %s:\n%s", name, field, output)
		}
	}
	return output
}

func (g guest) hasFlips(name string, horizontal, vertical int) {
	g.Helper()
	if got, want := string(g.file(name+".flips")), fmt.Sprintf("horizontal_flip: %d\nvertical_flip: %d\n", horizontal, vertical); got != want {
		g.Errorf("after %s the sensor has\n%swant\n%s", name, got, want)
	}
}

// An imx219 is RGGB, and each flip moves that by one pixel.
func TestAnUpsideDownModuleIsTurned(t *testing.T) {
	g := boot(t, driverTools+`
board imx219 pi4 rotation=180
node=$(sensor)
small="video/x-bayer,width=640,height=480"
flip() { v4l2-ctl -d $node -c horizontal_flip=$1,vertical_flip=$2; }
run() { step "$@" ! fakesink num-buffers=1; v4l2-ctl -d $node -C horizontal_flip,vertical_flip >$1.flips; }
state >before
step list v4l2packed --list
`+eachRoute(`step ROUTE-refused SOURCE ! $small,framerate=5000/1 ! bayerunpack ! fakesink`)+`
state >after
run option v4l2packed --no-auto-flip gst-launch-1.0 -vt v4l2src ! $small ! bayerunpack
run source-off gst-launch-1.0 -vt v4l2bayersrc auto-flip=false ! $small ! bayerunpack
run plain-off gst-launch-1.0 -vt v4l2src ! $small ! bayerunpack auto-flip=false
`+eachRoute(`
flip 0 0
v4l2-ctl -d $node -c vertical_blanking=1283
run ROUTE SOURCE ! bayerunpack
run ROUTE-pinned SOURCE ! bayerunpack ! video/x-bayer,format=rggb10le
run ROUTE-given SOURCE extra-controls=c,vertical_flip=1 ! bayerunpack
flip 1 0
run ROUTE-by-hand SOURCE ! bayerunpack`))

	g.succeeds("list", "chosen bggr10p 3280x2464")
	if before, after := string(g.file("before")), string(g.file("after")); before != after || !strings.Contains(before, "vertical_flip") {
		t.Errorf("listing, and starts that failed, changed\n%s\nto\n%s", before, after)
	}
	expect := func(name, format, orientation string, horizontal, vertical int) {
		if output := g.delivers(name, format, "width=(int)640"); !regexp.MustCompile(`orientation: ` + orientation + `\b`).MatchString(output) {
			t.Errorf("%s is not tagged %s:\n%s", name, orientation, output)
		}
		g.hasFlips(name, horizontal, vertical)
	}
	for _, name := range []string{"option", "source-off", "plain-off"} {
		expect(name, "rggb10le", "rotate-180", 0, 0)
	}
	for route := range everyRoute {
		g.fails(route+"-refused", "cannot run at 5000/1")
		expect(route, "bggr10le", "rotate-0", 1, 1)
		// 182.4 million pixels a second, in 1763 lines of 3448. The new order must not reset that.
		g.delivers(route, "framerate=(fraction)30/1")
		expect(route+"-pinned", "rggb10le", "rotate-180", 0, 0)
		expect(route+"-given", "gbrg10le", "flip-rotate-0", 0, 1)
		expect(route+"-by-hand", "grbg10le", "flip-rotate-180", 1, 0)
	}
}

func TestTheLastModesLineLengthGoes(t *testing.T) {
	g := boot(t, driverTools+`
board ov9282 pi4
mode=video/x-raw,width=1280,height=720,framerate=120/1
afterSmall() { v4l2packed --size 640x400 true && step "$@" ! fakesink num-buffers=1; }
afterSmall source gst-launch-1.0 -v v4l2bayersrc ! bayerunpack ! $mode
afterSmall launcher v4l2packed gst-launch-1.0 -v v4l2src ! $mode ! bayerunpack
afterSmall plain gst-launch-1.0 -v v4l2src ! bayerunpack ! $mode
controls -c horizontal_blanking=2000
step same-mode v4l2packed --rate 120 true`)
	for route := range everyRoute {
		g.delivers(route, "width=(int)1280", "height=(int)720", "framerate=(fraction)120/1")
	}
	g.succeeds("same-mode")
}

func TestSilenceNamesWhoHoldsTheEmbeddedNode(t *testing.T) {
	g := boot(t, driverTools+`
board ov5647 pi4 period=1000000
sleep 1000 <"$(media-ctl -e unicam-embedded)" & disown
`+eachRoute(`untilSilent ROUTE SOURCE ! bayerunpack ! fakesink`))
	for route := range everyRoute {
		if output := g.succeeds(route, "check its cable", "(unicam-embedded)", "holds it open, as sleep (process "); strings.Contains(output, "media-ctl") {
			t.Errorf("%s gives a line for a link that is immutable:\n%s", route, output)
		}
	}
}

func TestTheSecondCameraBehindACrossbar(t *testing.T) {
	g := boot(t, driverTools+`
board ov5647 imx8-two
v4l2packed --size 1296x972 true
`+eachRoute(`
media-ctl -l '"ov5647 10-0011":0->"csis-imx-mipi-csis.4":0[0]'
untilSilent ROUTE SOURCE device=/dev/video1 ! bayerunpack ! fakesink`)+`
step list v4l2packed --list`)
	for route := range everyRoute {
		if output := g.succeeds(route, "/dev/video1 (ov5647 10-0011)", "width=(int)640"); strings.Contains(output, "/dev/video0") {
			t.Errorf("%s takes the other camera for a rival:\n%s", route, output)
		}
	}
	g.succeeds("list", "ov5647 10-0010 on /dev/video0", "chosen bggr10le 1296x972", "ov5647 10-0011 on /dev/video1", "chosen bggr10le 640x480")
}

func TestACameraOnTheSecondPortNeedsNoName(t *testing.T) {
	g := boot(t, driverTools+"board imx296 imx8\n"+eachRoute(`untilSilent ROUTE SOURCE ! bayerunpack ! fakesink`)+`
step named gst-launch-1.0 v4l2bayersrc device=/dev/video0 ! fakesink`)
	for route := range everyRoute {
		g.succeeds(route, "rame has come from /dev/video1 (imx296 10-0010)")
	}
	g.fails("named", "/dev/video0", "device=imx296")
}

func TestOnlyModesThatThePathCarries(t *testing.T) {
	for _, c := range []struct{ board, modes, largest string }{
		// The PX30 takes 3264x2448, and the ISI's last pipe 2048 columns.
		{"imx258 px30", "(BG10) 2104x1560, 1048x780\n", "2104x1560"},
		{"imx219 imx8", "(RG10) 1920x1080, 1640x1232, 640x480\n", "1920x1080"},
	} {
		t.Run(c.board, func(t *testing.T) {
			g := boot(t, driverTools+"board "+c.board+`
step list v4l2packed --list
node=$(grep -om1 '/dev/video[0-9]*' list.log)
`+eachRoute(`
controls --set-subdev-fmt pad=0,width=8000,height=8000 >/dev/null
untilSilent ROUTE SOURCE device=$node ! bayerunpack ! fakesink`))
			g.succeeds("list", c.modes, "10le "+c.largest+"\n")
			width, height, _ := strings.Cut(c.largest, "x")
			for route := range everyRoute {
				g.succeeds(route, "rame has come", "width=(int)"+width+", height=(int)"+height)
			}
		})
	}
}
