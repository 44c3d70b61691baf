package graph

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The graphs here are shaped as each driver's source creates them. None was read
// from a running board.

// board is a graph with drivers that behave as most do.
type board struct {
	Graph
	formats map[Port]Format
	// crops holds the size that an entity cuts its output to, until Uncrop.
	crops map[*Entity]Format
	// stubborn entities pass no format from input to output.
	stubborn map[*Entity]bool
	changes  []string
}

var (
	yuv   = Format{Code: 0x2008, Width: 800, Height: 600}
	raw10 = Format{Code: 0x300f, Width: 1920, Height: 1080}
)

func newBoard() *board {
	return &board{Graph: Graph{Node: "/dev/media0"}, formats: map[Port]Format{}, crops: map[*Entity]Format{}, stubborn: map[*Entity]bool{}}
}

// add takes a letter for each pad: i for a sink, o for a source, O for one that must be connected.
func (b *board) add(kind Kind, pads string, name string, args ...any) *Entity {
	entity := &Entity{Name: fmt.Sprintf(name, args...), Kind: kind}
	for _, letter := range pads {
		entity.Pads = append(entity.Pads, PadFlags{IsSource: letter != 'i', MustConnect: letter == 'O'})
	}
	b.Entities = append(b.Entities, entity)
	return entity
}

func (b *board) entity(name string) *Entity {
	return b.Entities[slices.IndexFunc(b.Entities, func(e *Entity) bool { return e.Name == name })]
}

func (b *board) pad(text string) Pad {
	name, number, _ := strings.Cut(text, ":")
	index, _ := strconv.Atoi(number)
	return Pad{b.entity(name), index}
}

// link takes "a:0 - b:0" for one that is off, > for on, and = for immutable. It
// changes a link that is there already.
func (b *board) link(text string, args ...any) {
	text = fmt.Sprintf(text, args...)
	for _, arrow := range []string{" - ", " > ", " = "} {
		if from, to, found := strings.Cut(text, arrow); found {
			link := Link{b.pad(from), b.pad(to), arrow != " - ", arrow == " = "}
			if at := slices.IndexFunc(b.Links, func(l *Link) bool { return l.String() == link.String() }); at >= 0 {
				*b.Links[at] = link
			} else {
				b.Links = append(b.Links, &link)
			}
		}
	}
}

func (b *board) SetLink(link *Link, enabled bool) error {
	isTaken := slices.ContainsFunc(b.Links, func(l *Link) bool { return l.Sink == link.Sink && l.IsEnabled })
	if link.IsImmutable || enabled && isTaken {
		return fmt.Errorf("refused")
	}
	b.changes = append(b.changes, fmt.Sprintf("%v %t", link, enabled))
	return nil
}

func (b *board) Format(port Port) (Format, error) {
	if port.Entity.Kind == VideoNode {
		return Format{}, ErrNoFormat
	}
	if format, isSet := b.formats[port]; isSet {
		return format, nil
	}
	return yuv, nil
}

func (b *board) SetFormat(port Port, format Format) (Format, error) {
	b.changes = append(b.changes, fmt.Sprintf("%v %v", port, format))
	if crop, crops := b.crops[port.Entity]; crops && port.Entity.Pads[port.Index].IsSource {
		format.Width, format.Height = crop.Width, crop.Height
	}
	b.formats[port] = format
	if !port.Entity.Pads[port.Index].IsSource && !b.stubborn[port.Entity] {
		for _, exit := range exits(port) {
			b.formats[exit] = format
		}
	}
	return format, nil
}

func (b *board) Uncrop(port Port, _ Format) { delete(b.crops, port.Entity) }

func (b *board) RememberCrop(port Port) (restore func()) {
	crop, crops := b.crops[port.Entity]
	return func() {
		if crops {
			b.crops[port.Entity] = crop
		}
	}
}

// piVendor is Raspberry Pi's own rp1-cfe: four channels side by side, the second for embedded data.
func piVendor() *board {
	b := newBoard()
	b.add(Bridge, "iiiioooo", "csi2")
	b.add(Bridge, "iiooo", "pisp-fe")
	b.add(Sensor, "oo", "imx708")
	b.link("imx708:0 = csi2:0")
	b.link("imx708:1 = csi2:1")
	for i, name := range []string{"csi2_ch0", "embedded", "csi2_ch2", "csi2_ch3"} {
		b.add(VideoNode, "i", "%s", name)
		if b.link("csi2:%d - %s:0", 4+i, name); i != 1 {
			b.link("csi2:%d - pisp-fe:0", 4+i)
		}
	}
	addFrontEnd(b)
	return b
}

// piMainline has one input, and a routing table.
func piMainline() *board {
	b := newBoard()
	b.add(Bridge, "ioooo", "csi2").Routes = []Route{{0, 0, 1, 0}}
	b.add(Bridge, "iiooo", "pisp-fe")
	b.add(Sensor, "o", "imx219")
	b.link("imx219:0 = csi2:0")
	for i := range 4 {
		b.add(VideoNode, "i", "csi2-ch%d", i)
		b.link("csi2:%d - csi2-ch%d:0", 1+i, i)
		b.link("csi2:%d - pisp-fe:0", 1+i)
	}
	addFrontEnd(b)
	return b
}

func addFrontEnd(b *board) {
	for i, name := range []string{"fe_image0", "fe_image1", "fe_stats"} {
		b.add(VideoNode, "i", "%s", name)
		b.link("pisp-fe:%d - %s:0", 2+i, name)
	}
	b.add(VideoNode, "o", "fe_config")
	b.link("fe_config:0 - pisp-fe:1")
}

// camss links every block of a stage to every block of the next, all off. Older
// chips have an ispif stage; on newer ones a csid has an output for each channel.
func camss(hasIspif bool) *board {
	b := newBoard()
	for i := range 2 {
		b.add(Bridge, "io", "csiphy%d", i)
		b.add(Bridge, map[bool]string{true: "io", false: "iooo"}[hasIspif], "csid%d", i)
		b.add(Bridge, "io", "ispif%d", i)
		b.add(Sensor, "o", "ov%d", i)
		b.link("ov%d:0 = csiphy%[1]d:0", i)
		for line := range 3 {
			b.add(Bridge, "io", "vfe%d_rdi%d", i, line)
			b.add(VideoNode, "i", "vfe%d_video%d", i, line)
			b.link("vfe%d_rdi%d:1 = vfe%[1]d_video%[2]d:0", i, line)
		}
	}
	for i := range 2 {
		for j := range 2 {
			if b.link("csiphy%d:1 - csid%d:0", i, j); hasIspif {
				b.link("csid%d:1 - ispif%d:0", i, j)
			}
			for line := range 3 {
				if hasIspif {
					b.link("ispif%d:1 - vfe%d_rdi%d:0", i, j, line)
				} else {
					b.link("csid%d:%d - vfe%d_rdi%d:0", i, 1+line, j, line)
				}
			}
		}
	}
	return b
}

// withGenerators adds those of newer camss chips, which feed a csid with no csiphy between.
func withGenerators(b *board) *board {
	for i := range 2 {
		b.add(Sensor, "o", "msm_tpg%d", i).IsGenerator = true
		b.link("msm_tpg%d:0 - csid0:0", i)
		b.link("msm_tpg%d:0 - csid1:0", i)
	}
	return b
}

// ipu6 has eight nodes for each port. This laptop's sensor is on the second, behind a privacy bridge.
func ipu6() *board {
	b := newBoard()
	for port := range 3 {
		b.add(Bridge, "ioooooooo", "CSI2 %d", port)
		for i := range 8 {
			b.add(VideoNode, "i", "Capture %d", 8*port+i)
			b.link("CSI2 %d:%d - Capture %d:0", port, 1+i, 8*port+i)
		}
	}
	b.add(Bridge, "io", "IVSC CSI")
	b.add(Sensor, "o", "ov01a10")
	b.link("ov01a10:0 = IVSC CSI:0")
	b.link("IVSC CSI:1 = CSI2 1:0")
	return b
}

// rkisp1's ISP keeps its crop and its output's code, and both resizers start linked.
func rkisp1() *board {
	b := newBoard()
	isp := b.add(Bridge, "iioo", "isp")
	b.crops[isp], b.stubborn[isp] = yuv, true
	for _, path := range []string{"main", "self"} {
		b.add(Bridge, "iO", "resizer_%s", path)
		b.add(VideoNode, "i", "%spath", path)
		b.link("isp:2 > resizer_%s:0", path)
		b.link("resizer_%s:1 = %[1]spath:0", path)
	}
	b.add(VideoNode, "o", "params")
	b.add(VideoNode, "i", "stats")
	b.add(Bridge, "io", "csi")
	b.add(Sensor, "o", "imx258")
	b.add(Sensor, "o", "gc2145")
	for _, link := range []string{"params:0 = isp:1", "isp:3 = stats:0", "csi:1 > isp:0", "imx258:0 > csi:0", "gc2145:0 - csi:0"} {
		b.link("%s", link)
	}
	return b
}

// j721e is all immutable.
func j721e() *board {
	b := newBoard()
	b.add(Sensor, "o", "imx219")
	b.add(Bridge, "ioooo", "csi-bridge")
	b.add(VideoNode, "i", "j721e-csi2rx")
	b.link("imx219:0 = csi-bridge:0")
	b.link("csi-bridge:1 = j721e-csi2rx:0")
	return b
}

// multiplexed has two cameras as streams on one link, which routing tables part again.
func multiplexed() *board {
	b := newBoard()
	b.add(Bridge, "iio", "deserialiser").Routes = []Route{{0, 0, 2, 0}, {1, 0, 2, 1}}
	b.add(Bridge, "ioo", "receiver").Routes = []Route{{0, 0, 2, 0}, {0, 1, 1, 0}}
	b.link("deserialiser:2 = receiver:0")
	for i := range 2 {
		b.add(Sensor, "o", "cam%d", i)
		b.add(VideoNode, "i", "context%d", i)
		b.link("cam%d:0 > deserialiser:%[1]d", i)
		b.link("receiver:%d > context%d:0", 1+i, i)
	}
	return b
}

// crossbar carries two cameras side by side, on a kernel that hides its routing table.
func crossbar() *board {
	b := newBoard()
	b.add(Bridge, "iiioo", "crossbar")
	for i := range 2 {
		b.add(Sensor, "o", "cam%d", i)
		b.add(VideoNode, "i", "capture%d", i)
		b.add(Bridge, "io", "csi%d", i)
		b.link("cam%d:0 > csi%[1]d:0", i)
		b.link("csi%d:1 = crossbar:%[1]d", i)
		b.link("crossbar:%d = capture%d:0", 3+i, i)
	}
	return b
}

// trials are the trial formats of a block that passes each input's to some outputs.
type trials struct {
	feeds   map[int][]int
	formats map[int]Format
}

func (t trials) Try(port Port, format Format) (Format, error) {
	for _, index := range append(t.feeds[port.Index], port.Index) {
		t.formats[index] = format
	}
	return format, nil
}

func (t trials) Tried(port Port) (Format, error) { return cmp.Or(t.formats[port.Index], yuv), nil }
