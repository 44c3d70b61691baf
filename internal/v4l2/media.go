package v4l2

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"bayerunpack/internal/v4l2/graph"
)

// media is an open media device: its graph, and the graph.Hardware behind that.
type media struct {
	fd    int
	graph *graph.Graph
	ids   map[*graph.Entity]uint32
	// linkFlags are as the kernel gave them, which wants them back.
	linkFlags map[*graph.Link]uint32
	subdevs   map[*graph.Entity]int // opened as they are needed
}

// nodesLike lists the files that match a pattern, /dev/video2 before /dev/video10.
func nodesLike(pattern string) []string {
	paths, _ := filepath.Glob(pattern)
	slices.SortStableFunc(paths, func(a, b string) int { return len(a) - len(b) })
	return paths
}

// deviceNumber returns 0 for anything but a device's file.
func deviceNumber(path string) uint64 {
	var status unix.Stat_t
	if unix.Stat(path, &status) != nil || status.Mode&unix.S_IFMT != unix.S_IFCHR {
		return 0
	}
	return uint64(status.Rdev) //nolint:unconvert // it is narrower on some processors
}

// openMedia reads a graph with the older calls, which every kernel has, and
// which give the names that media-ctl takes.
func openMedia(path string) (*media, error) {
	fd, err := openNode(path)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", path, err)
	}
	m := &media{
		fd: fd, graph: &graph.Graph{Node: path},
		ids: map[*graph.Entity]uint32{}, linkFlags: map[*graph.Link]uint32{}, subdevs: map[*graph.Entity]int{},
	}
	files := map[uint64]string{}
	for _, file := range append(nodesLike("/dev/video[0-9]*"), nodesLike("/dev/v4l-subdev[0-9]*")...) {
		files[deviceNumber(file)] = file
	}
	delete(files, 0)
	var entry entityEntry
	var links []linkEntry
	byID := map[uint32]*graph.Entity{}
	for range maxEntries {
		if entry.id |= nextEntity; ioctl(fd, mediaEnumEntities, &entry) != nil {
			break
		}
		entity := &graph.Entity{Name: unix.ByteSliceToString(entry.name[:]), Node: files[unix.Mkdev(entry.major, entry.minor)]}
		pads, outgoing, err := m.readLinks(entry)
		if err != nil {
			m.close()
			return nil, fmt.Errorf("cannot read the links of %s: %w", path, err)
		}
		for _, pad := range pads {
			entity.Pads = append(entity.Pads, graph.PadFlags{IsSource: pad.flags&padIsSource != 0, MustConnect: pad.flags&padMustConnect != 0})
		}
		entity.Kind = kindOf(entity, entry.function)
		entity.IsGenerator = entity.Kind == graph.Sensor && generatorName.MatchString(entity.Name)
		m.graph.Entities, links = append(m.graph.Entities, entity), append(links, outgoing...)
		m.ids[entity], byID[entry.id] = entry.id, entity
	}
	for _, entry := range links {
		link := &graph.Link{
			Source:    graph.Pad{Entity: byID[entry.source.entity], Index: int(entry.source.index)},
			Sink:      graph.Pad{Entity: byID[entry.sink.entity], Index: int(entry.sink.index)},
			IsEnabled: entry.flags&linkIsEnabled != 0, IsImmutable: entry.flags&linkIsImmutable != 0,
		}
		if link.Source.Entity != nil && link.Sink.Entity != nil {
			m.graph.Links, m.linkFlags[link] = append(m.graph.Links, link), entry.flags
		}
	}
	return m, nil
}

// generatorName tells a test pattern generator, such as camss's msm_tpg0, from a
// sensor. Its function does not: some claim to be sensors, and some sensors claim nothing.
var generatorName = regexp.MustCompile(`(?i)(^|[^a-z])(tpg|test.?pattern)([^a-z]|$)`)

// kindOf takes any subdevice with outputs alone for a sensor, since some
// vendors' drivers do not say what they are.
func kindOf(entity *graph.Entity, function uint32) graph.Kind {
	hasInput := slices.ContainsFunc(entity.Pads, func(pad graph.PadFlags) bool { return !pad.IsSource })
	switch {
	case function == entityVideoNode || strings.HasPrefix(entity.Node, "/dev/video"):
		return graph.VideoNode
	case entity.Node != "" && (function == entitySensor || !hasInput && len(entity.Pads) > 0):
		return graph.Sensor
	}
	return graph.Bridge
}

func (m *media) readLinks(entity entityEntry) ([]padEntry, []linkEntry, error) {
	// The kernel takes no lengths, and a sensor that appears now would add a link.
	const spare = 16
	pads, links := make([]padEntry, int(entity.pads)+spare), make([]linkEntry, int(entity.links)+spare)
	err := ioctl(m.fd, mediaEnumLinks, &linkList{entity: entity.id, pads: &pads[0], links: &links[0]})
	return pads[:entity.pads], links[:entity.links], err
}

// refreshLinks learns what other programs have switched.
func (m *media) refreshLinks() {
	now, err := openMedia(m.graph.Node)
	if err != nil {
		return
	}
	defer now.close()
	enabled := map[string]bool{}
	for _, link := range now.graph.Links {
		enabled[link.String()] = link.IsEnabled
	}
	for _, link := range m.graph.Links {
		link.IsEnabled = enabled[link.String()]
	}
}

func (m *media) SetLink(link *graph.Link, enabled bool) error {
	entry := linkEntry{
		source: padEntry{entity: m.ids[link.Source.Entity], index: uint16(link.Source.Index)},
		sink:   padEntry{entity: m.ids[link.Sink.Entity], index: uint16(link.Sink.Index)},
		flags:  m.linkFlags[link] &^ linkIsEnabled,
	}
	if enabled {
		entry.flags |= linkIsEnabled
	}
	return ioctl(m.fd, mediaSetUpLink, &entry)
}

func (m *media) closeSubdevs() {
	for _, fd := range m.subdevs {
		_ = unix.Close(fd)
	}
	clear(m.subdevs)
}

func (m *media) close() {
	m.closeSubdevs()
	_ = unix.Close(m.fd)
}
