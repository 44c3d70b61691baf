package graph

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"bayerunpack/unpack"
)

func with(b *board, links ...string) *board {
	for _, link := range links {
		b.link("%s", link)
	}
	return b
}

// afterLibcamera is a Raspberry Pi 5 as libcamera leaves it.
func afterLibcamera() *board {
	return with(piVendor(), "csi2:4 > pisp-fe:0", "csi2:5 > embedded:0", "pisp-fe:2 > fe_image0:0", "pisp-fe:4 > fe_stats:0", "fe_config:0 > pisp-fe:1")
}

func firstCameraOn(b *board) *board { return with(b, "csiphy0:1 > csid0:0", "csid0:1 > vfe0_rdi0:0") }

// path finds the way from a sensor, or to a video node.
func (b *board) path(end string) Path {
	if entity := b.entity(end); entity.Kind == VideoNode {
		return b.PathTo(entity)
	}
	paths := b.Paths()
	return paths[slices.IndexFunc(paths, func(p Path) bool { return p.Sensor().Name == end })]
}

func describe(path Path) string {
	if path == nil {
		return "none"
	}
	return strings.ReplaceAll(fmt.Sprint(path.Ports(), " ", path.Node().Name), `"`, "")
}

func TestPaths(t *testing.T) {
	for _, c := range []struct {
		board     *board
		end, want string
	}{
		{piVendor(), "imx708", "[imx708:0 csi2:0 csi2:4] csi2_ch0"},
		{afterLibcamera(), "imx708", "[imx708:0 csi2:0 csi2:4] csi2_ch0"},
		{afterLibcamera(), "fe_image0", "[imx708:0 csi2:0 csi2:4 pisp-fe:0 pisp-fe:2] fe_image0"},
		{piVendor(), "fe_config", "none"},
		{piMainline(), "imx219", "[imx219:0 csi2:0 csi2:1] csi2-ch0"},
		{piMainline(), "csi2-ch2", "none"},
		{camss(true), "ov1", "[ov1:0 csiphy1:0 csiphy1:1 csid0:0 csid0:1 ispif0:0 ispif0:1 vfe0_rdi0:0 vfe0_rdi0:1] vfe0_video0"},
		{camss(false), "vfe0_video0", "[ov0:0 csiphy0:0 csiphy0:1 csid0:0 csid0:1 vfe0_rdi0:0 vfe0_rdi0:1] vfe0_video0"},
		// The second camera keeps clear of the first, and stays on channel 0.
		{firstCameraOn(camss(false)), "ov1", "[ov1:0 csiphy1:0 csiphy1:1 csid1:0 csid1:1 vfe1_rdi0:0 vfe1_rdi0:1] vfe1_video0"},
		// What someone has linked comes before what we would choose.
		{with(camss(false), "csiphy1:1 > csid1:0", "csid1:1 > vfe0_rdi0:0"), "vfe0_video0", "[ov1:0 csiphy1:0 csiphy1:1 csid1:0 csid1:1 vfe0_rdi0:0 vfe0_rdi0:1] vfe0_video0"},
		{ipu6(), "ov01a10", "[ov01a10:0 IVSC CSI:0 IVSC CSI:1 CSI2 1:0 CSI2 1:1] Capture 8"},
		{ipu6(), "Capture 0", "none"},
		{rkisp1(), "mainpath", "[imx258:0 csi:0 csi:1 isp:0 isp:2 resizer_main:0 resizer_main:1] mainpath"},
		{rkisp1(), "gc2145", "[gc2145:0 csi:0 csi:1 isp:0 isp:2 resizer_main:0 resizer_main:1] mainpath"},
		{j721e(), "imx219", "[imx219:0 csi-bridge:0 csi-bridge:1] j721e-csi2rx"},
		{multiplexed(), "cam1", "[cam1:0 deserialiser:1 deserialiser:2/1 receiver:0/1 receiver:1] context0"},
		{multiplexed(), "context1", "[cam0:0 deserialiser:0 deserialiser:2 receiver:0 receiver:2] context1"},
		{crossbar(), "capture1", "[cam1:0 csi1:0 csi1:1 crossbar:1 crossbar:4] capture1"},
		// The other camera's links are all on, and this one's first is not.
		{with(crossbar(), "cam1:0 - csi1:0"), "capture1", "[cam1:0 csi1:0 csi1:1 crossbar:1 crossbar:4] capture1"},
		{withGenerators(camss(false)), "vfe0_video0", "[ov0:0 csiphy0:0 csiphy0:1 csid0:0 csid0:1 vfe0_rdi0:0 vfe0_rdi0:1] vfe0_video0"},
		{with(withGenerators(camss(false)), "msm_tpg1:0 > csid0:0", "csid0:1 > vfe0_rdi0:0"), "vfe0_video0", "[msm_tpg1:0 csid0:0 csid0:1 vfe0_rdi0:0 vfe0_rdi0:1] vfe0_video0"},
	} {
		if got := describe(c.board.path(c.end)); got != c.want {
			t.Errorf("for %s the path is\n%s, want\n%s", c.end, got, c.want)
		}
	}
}

func TestSetUp(t *testing.T) {
	for _, c := range []struct {
		board    *board
		end      string
		switched []string
	}{
		{afterLibcamera(), "imx708", []string{"csi2:4->pisp-fe:0 false", "csi2:5->embedded:0 false", "csi2:4->csi2_ch0:0 true",
			"pisp-fe:2->fe_image0:0 false", "pisp-fe:4->fe_stats:0 false", "fe_config:0->pisp-fe:1 false"}},
		{with(piMainline(), "csi2:2 > csi2-ch1:0"), "imx219", []string{"csi2:2->csi2-ch1:0 false", "csi2:1->csi2-ch0:0 true"}},
		{firstCameraOn(camss(false)), "ov1", []string{"csiphy1:1->csid1:0 true", "csid1:1->vfe1_rdi0:0 true"}},
		{ipu6(), "ov01a10", []string{"CSI2 1:1->Capture 8:0 true"}},
		{rkisp1(), "gc2145", []string{"imx258:0->csi:0 false", "isp:2->resizer_self:0 false", "gc2145:0->csi:0 true"}},
		{j721e(), "imx219", nil},
		{multiplexed(), "cam1", nil},
	} {
		b := c.board
		p := Pipeline{&b.Graph, b.path(c.end), b}
		goal := Goal{raw10, raw10.Code}
		linksBefore, restore := fmt.Sprint(enabledLinks(b)), p.Remember()
		if err := p.SetUp(goal); err != nil {
			t.Fatalf("%s: %v", c.end, err)
		}
		var switched []string
		for _, change := range b.changes {
			if strings.Contains(change, "->") {
				switched = append(switched, strings.ReplaceAll(change, `"`, ""))
			}
		}
		if !slices.Equal(switched, c.switched) {
			t.Errorf("%s: switched %q, want %q", c.end, switched, c.switched)
		}
		if output, _ := p.Output(); output != raw10 || len(p.Faults()) > 0 {
			t.Errorf("%s: the output is %v, with the faults %q", c.end, output, p.Faults())
		}
		if b.changes = nil; p.SetUp(goal) != nil || len(b.changes) > 0 {
			t.Errorf("%s: a second set-up changed %q", c.end, b.changes)
		}
		restore()
		if links := fmt.Sprint(enabledLinks(b)); links != linksBefore || b.formats[p.Path[0].From()] != yuv || b.formats[p.Path.Output()] != yuv {
			t.Errorf("%s: not restored: %s, %v", c.end, links, slices.Collect(maps.Values(b.formats)))
		}
	}
}

// rp1-cfe waits for every node whose link is on, wherever that link is.
func TestNodesThatNoFrameReachesAreUnlinked(t *testing.T) {
	b := with(afterLibcamera(), "csi2:4 - pisp-fe:0", "csi2:5 - embedded:0", "csi2:4 > csi2_ch0:0")
	p := Pipeline{&b.Graph, b.path("imx708"), b}
	if rivals, lines := b.Rivals(p.Path), p.LinkCommands(); len(rivals) != 3 || len(lines) != 3 || !p.CanUnlink(rivals[0]) {
		t.Errorf("the rivals are %v, and the lines %q", rivals, lines)
	}
	p.UnlinkStranded()
	if got, want := fmt.Sprint(enabledLinks(b)), `["imx708":0->"csi2":0 "imx708":1->"csi2":1 "csi2":4->"csi2_ch0":0]`; got != want {
		t.Errorf("these links are on: %s", got)
	}

	// A block that another sensor feeds is that camera's.
	b = with(afterLibcamera(), "csi2:4 - pisp-fe:0")
	b.add(Sensor, "o", "other")
	b.link("other:0 > pisp-fe:0")
	if (Pipeline{&b.Graph, b.path("imx708"), b}).UnlinkStranded(); len(b.changes) > 0 {
		t.Errorf("it switched %q", b.changes)
	}
}

func TestHiddenRoutes(t *testing.T) {
	for _, c := range []struct {
		name  string
		board *board
		feeds map[int][]int
		want  []Route
	}{
		{"straight", crossbar(), map[int][]int{0: {3}, 1: {4}}, []Route{{0, 0, 3, 0}, {1, 0, 4, 0}}},
		{"crossed", crossbar(), map[int][]int{0: {4}, 1: {3}}, []Route{{0, 0, 4, 0}, {1, 0, 3, 0}}},
		{"one input to both", crossbar(), map[int][]int{1: {3, 4}}, []Route{{1, 0, 3, 0}, {1, 0, 4, 0}}},
		{"an output that follows nothing", crossbar(), map[int][]int{0: {3}}, nil},
		{"outputs that follow the last input set", crossbar(), map[int][]int{0: {3, 4}, 1: {3, 4}}, nil},
		{"links that can be switched", with(crossbar(), "csi1:1 > crossbar:1"), map[int][]int{0: {3}, 1: {4}}, nil},
	} {
		if got := c.board.HiddenRoutes(c.board.entity("crossbar"), trials{c.feeds, map[int]Format{}}); !reflect.DeepEqual(got, c.want) {
			t.Errorf("%s: the routes are %v, want %v", c.name, got, c.want)
		}
	}
}

func TestAFailedSetUpGivesACropBack(t *testing.T) {
	b := rkisp1()
	p := Pipeline{&b.Graph, b.path("mainpath"), b}
	restore := p.Remember()
	if err := p.SetUp(Goal{raw10, raw10.Code}); err != nil || len(b.crops) > 0 {
		t.Fatalf("%v, with the crops %v", err, b.crops)
	}
	if restore(); b.crops[b.entity("isp")] != yuv {
		t.Errorf("the crops are %v", b.crops)
	}
}

func enabledLinks(b *board) []*Link {
	return slices.DeleteFunc(slices.Clone(b.Links), func(l *Link) bool { return !l.IsEnabled })
}

func TestBranchesThatCannotBeCutGetTheFormat(t *testing.T) {
	b := j721e()
	b.add(Bridge, "iO", "debayer")
	b.add(Bridge, "io", "scaler")
	b.add(VideoNode, "i", "colour")
	with(b, "imx219:0 = debayer:0", "debayer:1 > scaler:0", "scaler:1 > colour:0")
	p := Pipeline{&b.Graph, b.path("j721e-csi2rx"), b}
	b.formats[p.Path[0].From()] = raw10
	want := []string{
		`"imx219":0 sends SRGGB10_1X10/1920x1080 but "csi-bridge":0 takes 0x2008/800x600`,
		`"imx219":0 sends SRGGB10_1X10/1920x1080 but "debayer":0 takes 0x2008/800x600`,
	}
	if faults := p.Faults(); !slices.Equal(faults, want) {
		t.Errorf("the faults are %q", faults)
	}
	err := p.SetUp(Goal{raw10, raw10.Code})
	if err != nil || b.formats[Port{Pad: b.pad("scaler:0")}] != raw10 || len(b.Rivals(p.Path)) > 0 {
		t.Errorf("%v, after %q", err, b.changes)
	}
}

func TestABridgesOutputFromAnEarlierModeIsAFault(t *testing.T) {
	for output, isFault := range map[Format]bool{
		{Code: 0x300f, Width: 1920, Height: 1080}: false,
		{Code: 0x3020, Width: 1920, Height: 1080}: false, // widened
		{Code: 0x300a, Width: 1918, Height: 1080}: false, // cropped
		{Code: 0x300a, Width: 1920, Height: 1080}: true,
		{Code: 0x3012, Width: 1920, Height: 1080}: true,
		{Code: 0x200a, Width: 640, Height: 480}:   true,
	} {
		b := j721e()
		p := Pipeline{&b.Graph, b.path("imx219"), b}
		ports := p.Path.Ports()
		b.formats = map[Port]Format{ports[0]: raw10, ports[1]: raw10, ports[2]: output}
		if faults := p.Faults(); len(faults) > 0 != isFault {
			t.Errorf("for %v the faults are %q", output, faults)
		}
	}
}

func TestSharersAreOnlyThoseOnOurPath(t *testing.T) {
	for _, c := range []struct {
		board                *board
		end, rivals, sharers string
	}{
		{afterLibcamera(), "imx708", "embedded fe_image0 fe_stats", "embedded fe_image0 fe_stats"},
		{rkisp1(), "gc2145", "stats selfpath", "stats selfpath"},
		{with(firstCameraOn(camss(false)), "csid0:2 > vfe0_rdi1:0"), "vfe0_video1", "vfe0_video0", "vfe0_video0"},
		{firstCameraOn(camss(false)), "ov1", "", ""},
		{multiplexed(), "cam1", "", ""},
		{crossbar(), "cam0", "capture1", ""},
	} {
		names := func(nodes []*Entity) string {
			var names []string
			for _, node := range nodes {
				names = append(names, node.Name)
			}
			return strings.Join(names, " ")
		}
		path := c.board.path(c.end)
		if rivals, sharers := names(c.board.Rivals(path)), names(c.board.Sharers(path)); rivals != c.rivals || sharers != c.sharers {
			t.Errorf("%s has the rivals %q and the sharers %q", c.end, rivals, sharers)
		}
	}
}

func TestATangleEnds(t *testing.T) {
	b := newBoard()
	b.add(Sensor, "o", "sensor")
	b.add(VideoNode, "i", "node")
	for i := range 20 {
		b.add(Bridge, "io", "b%d", i)
		for j := range i {
			with(b, fmt.Sprintf("b%d:1 - b%d:0", i, j), fmt.Sprintf("b%d:1 - b%d:0", j, i))
		}
	}
	with(b, "sensor:0 = b0:0", "b0:1 - node:0")
	if got := describe(b.path("node")); got != "[sensor:0 b0:0 b0:1] node" {
		t.Errorf("the path is %s", got)
	}
}

// The names are media-ctl's, and the numbers are from linux/media-bus-format.h.
func TestCodes(t *testing.T) {
	for code, name := range map[Code]string{0x3001: "SBGGR8_1X8", 0x300a: "SGRBG10_1X10", 0x3010: "SGBRG12_1X12", 0x301c: "SRGGB14_1X14", 0x202e: "Y16_1X16"} {
		if order, depth := code.Raw(); code.String() != name || CodeOf(order, depth) != code {
			t.Errorf("%#x is %v, want %s", uint32(code), code, name)
		}
	}
	if Code(0x3009).IsRaw() || CodeOf(unpack.RGGB, 9) != 0 {
		t.Error("DPCM, or 9 bits, is taken for raw")
	}
}
