package v4l2

import (
	"runtime"
	"unsafe"

	"bayerunpack/internal/v4l2/graph"
)

// olderRouting is v4l2_subdev_routing before Linux 6.10, which vendors' kernels
// still have. Those from 6.3 take the room for routes in its second word, and
// the earlier ones of TI and Raspberry Pi after the address.
type olderRouting struct {
	which, room uint32
	routes      uint64
	earlierRoom uint32
	_           [5]uint32
}

const subdevGetOlderRouting = updates | 'V'<<8 | 38 | unsafe.Sizeof(olderRouting{})<<16

// readRoutes fills in the routing tables of the bridges that have one.
func (m *media) readRoutes() {
	for _, entity := range m.graph.Entities {
		if entity.Kind != graph.Bridge || len(entity.Pads) < 2 {
			continue
		}
		if entity.Routes = m.shownRoutes(entity); entity.Routes == nil {
			entity.Routes = m.graph.HiddenRoutes(entity, m)
		}
	}
	// An open subdevice may keep its block powered.
	m.closeSubdevs()
}

// shownRoutes returns the active routes, or nil if the driver shows no table.
func (m *media) shownRoutes(entity *graph.Entity) []graph.Route {
	const room = 256 // the most that the kernel allows
	var pinner runtime.Pinner
	defer pinner.Unpin()
	// Entries beyond the table's end stay zero, and so inactive.
	entries := new([room]route)
	address := uint64(addressOf(&pinner, entries))
	if m.call(entity, func(fd int) error {
		if ioctl(fd, subdevGetRouting, &routing{which: activeFormat, room: room, routes: address}) == nil {
			return nil
		}
		return ioctl(fd, subdevGetOlderRouting, &olderRouting{which: activeFormat, room: room, earlierRoom: room, routes: address})
	}) != nil {
		return nil
	}
	routes := []graph.Route{}
	for _, r := range entries {
		if r.flags&routeIsActive != 0 {
			routes = append(routes, graph.Route{
				SinkPad: int(r.sinkPad), SinkStream: int(r.sinkStream), SourcePad: int(r.sourcePad), SourceStream: int(r.sourceStream),
			})
		}
	}
	return routes
}
