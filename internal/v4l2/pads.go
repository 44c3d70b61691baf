package v4l2

import (
	"errors"
	"fmt"
	"image"
	"runtime"

	"golang.org/x/sys/unix"

	"bayerunpack/internal/v4l2/graph"
)

// subdev returns a descriptor that the media device still owns.
func (m *media) subdev(entity *graph.Entity) (int, error) {
	if fd, isOpen := m.subdevs[entity]; isOpen {
		return fd, nil
	}
	if entity.Node == "" {
		return -1, graph.ErrNoFormat
	}
	fd, err := openNode(entity.Node)
	if err != nil {
		return -1, fmt.Errorf("cannot open %s: %w", entity.Node, err)
	}
	wanted := uint64(knowsStreams)
	_ = ioctl(fd, subdevSetClientCaps, &wanted) // a kernel that lacks this has no streams
	m.subdevs[entity] = fd
	return fd, nil
}

// call runs an ioctl on a subdevice.
func (m *media) call(entity *graph.Entity, request func(fd int) error) error {
	fd, err := m.subdev(entity)
	if err == nil {
		err = request(fd)
	}
	if errors.Is(err, unix.ENOTTY) {
		return graph.ErrNoFormat
	}
	return err
}

func (m *media) exchangeFormat(request uintptr, which uint32, port graph.Port, format graph.Format) (graph.Format, error) {
	held := padFormat{
		which: which, pad: uint32(port.Index), stream: uint32(port.Stream),
		width: uint32(format.Width), height: uint32(format.Height), code: uint32(format.Code), field: fieldNone,
		colourSpace: format.ColourSpace, encoding: format.Encoding,
	}
	err := m.call(port.Entity, func(fd int) error { return ioctl(fd, request, &held) })
	return graph.Format{
		Code: graph.Code(held.code), Width: int(held.width), Height: int(held.height),
		ColourSpace: held.colourSpace, Encoding: held.encoding,
	}, err
}

func (m *media) Format(port graph.Port) (graph.Format, error) {
	if port.Entity.Kind == graph.VideoNode {
		return withBranchNode(port.Entity, func(n node) (Mode, error) { return CurrentMode(n.fd) })
	}
	return m.exchangeFormat(subdevGetFormat, activeFormat, port, graph.Format{})
}

func (m *media) SetFormat(port graph.Port, format graph.Format) (graph.Format, error) {
	if port.Entity.Kind == graph.VideoNode {
		return withBranchNode(port.Entity, func(n node) (Mode, error) {
			codes := n.rawFourCCsFor(format.Code)
			if len(codes) == 0 {
				codes = append(n.fourCCs(uint32(format.Code)), 0)
			}
			return n.setMode(Mode{FourCC: codes[0], Width: format.Width, Height: format.Height}, format.ColourSpace)
		})
	}
	return m.exchangeFormat(subdevSetFormat, activeFormat, port, format)
}

// withBranchNode gives the mode of a video node other than ours as a pad's format.
func withBranchNode(entity *graph.Entity, use func(node) (Mode, error)) (graph.Format, error) {
	fd, err := openNode(entity.Node)
	if err != nil {
		return graph.Format{}, graph.ErrNoFormat
	}
	defer unix.Close(fd) //nolint:errcheck // nothing was written
	n, err := captureNode(fd)
	// A node that does metadata too may be meant for that.
	if err != nil || n.capabilities&canCaptureMetadata != 0 {
		return graph.Format{}, graph.ErrNoFormat
	}
	mode, err := use(n)
	format := graph.Format{Width: mode.Width, Height: mode.Height}
	if raw, isRaw := rawFormatOf(mode.FourCC); isRaw {
		format.Code = graph.CodeOf(raw.Format.Order, raw.Bits)
	}
	return format, err
}

// Crops come before compositions, which they reset.
var cropTargets = []uint32{targetCrop, targetCompose}

func (m *media) exchangeSelection(request uintptr, port graph.Port, target uint32, area image.Rectangle) (image.Rectangle, bool) {
	held := padSelection{
		which: activeFormat, pad: uint32(port.Index), stream: uint32(port.Stream), target: target,
		left: int32(area.Min.X), top: int32(area.Min.Y), width: uint32(area.Dx()), height: uint32(area.Dy()),
	}
	if port.Entity.Kind == graph.VideoNode || m.call(port.Entity, func(fd int) error { return ioctl(fd, request, &held) }) != nil {
		return image.Rectangle{}, false
	}
	return image.Rect(0, 0, int(held.width), int(held.height)).Add(image.Pt(int(held.left), int(held.top))), true
}

func (m *media) selection(port graph.Port, target uint32) (area image.Rectangle, isKnown bool) {
	return m.exchangeSelection(subdevGetSelection, port, target, image.Rectangle{})
}

func (m *media) Uncrop(port graph.Port, whole graph.Format) {
	for _, target := range cropTargets {
		m.exchangeSelection(subdevSetSelection, port, target, image.Rect(0, 0, whole.Width, whole.Height))
	}
}

func (m *media) RememberCrop(port graph.Port) (restore func()) {
	areas := map[uint32]image.Rectangle{}
	for _, target := range cropTargets {
		areas[target], _ = m.selection(port, target)
	}
	return func() {
		for _, target := range cropTargets {
			if now, isKnown := m.selection(port, target); isKnown && now != areas[target] {
				m.exchangeSelection(subdevSetSelection, port, target, areas[target])
			}
		}
	}
}

// Try returns what a port would make of a format. That changes only the trial
// formats, which are this descriptor's own.
func (m *media) Try(port graph.Port, format graph.Format) (graph.Format, error) {
	return m.exchangeFormat(subdevSetFormat, trialFormat, port, format)
}

func (m *media) Tried(port graph.Port) (graph.Format, error) {
	return m.exchangeFormat(subdevGetFormat, trialFormat, port, graph.Format{})
}

// codes lists what a port can carry, if its driver tells.
func (m *media) codes(port graph.Port) (codes []graph.Code) {
	fd, _ := m.subdev(port.Entity)
	for _, entry := range enumerate(fd, subdevEnumCode, func(index uint32) codeEntry {
		return codeEntry{index: index, which: activeFormat, pad: uint32(port.Index), stream: uint32(port.Stream)}
	}) {
		codes = append(codes, graph.Code(entry.code))
	}
	return codes
}

func (m *media) sizes(port graph.Port, code graph.Code) (sizes []Sizes) {
	fd, _ := m.subdev(port.Entity)
	for _, entry := range enumerate(fd, subdevEnumFrameSize, func(index uint32) padSizeEntry {
		return padSizeEntry{index: index, which: activeFormat, pad: uint32(port.Index), code: uint32(code)}
	}) {
		sizes = append(sizes, Sizes{newSpan(entry.leastWidth, entry.mostWidth, 1), newSpan(entry.leastHeight, entry.mostHeight, 1)})
	}
	return sizes
}

// converts asks a bridge, without changing it, whether it can turn a format at
// one port into another code at a second.
func (m *media) converts(in, out graph.Port, format graph.Format, to graph.Code) bool {
	taken, err := m.Try(in, format)
	if err != nil || taken.Code != format.Code {
		return false
	}
	format.Code = to
	given, err := m.Try(out, format)
	return err == nil && given.Code == to
}

// isStreaming reports whether some program has buffers on a video node.
func isStreaming(path string, orMetadata bool) bool {
	fd, err := openNode(path)
	if err != nil {
		return errors.Is(err, unix.EBUSY)
	}
	defer unix.Close(fd) //nolint:errcheck // nothing was written
	return hasBuffers(fd, orMetadata)
}

func hasBuffers(fd int, orMetadata bool) bool {
	const maxPlanes = 8
	var pinner runtime.Pinner
	defer pinner.Unpin()
	for _, bufferType := range []uint32{typeCapture, typeCapturePlanes, typeMetadata} {
		first := buffer{bufferType: bufferType, place: addressOf(&pinner, new([maxPlanes]plane)), length: maxPlanes}
		if ioctl(fd, vidiocQueryBuffer, &first) == nil {
			return orMetadata || bufferType != typeMetadata
		}
	}
	return false
}
