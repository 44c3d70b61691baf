package v4l2

import (
	"runtime"
	"slices"

	"bayerunpack/internal/v4l2/graph"
)

// lensNode returns the file of the sensor's lens, or "".
func (c *Camera) lensNode() string {
	if c.media == nil {
		return ""
	}
	m, links := c.media, c.media.allLinks()
	var lenses []*graph.Entity
	sensors := 0
	for _, entity := range m.graph.Entities {
		entry := entityEntry{id: m.ids[entity]}
		switch {
		case ioctl(m.fd, mediaEnumEntities, &entry) != nil:
		case entry.function == entityLens:
			lenses = append(lenses, entity)
		case entity.Kind == graph.Sensor:
			sensors++
		}
	}
	for _, lens := range lenses {
		if slices.ContainsFunc(links, func(l topologyLink) bool { return l.source == m.ids[c.pipeline.Path.Sensor()] && l.sink == m.ids[lens] }) {
			return lens.Node
		}
	}
	// Before Linux 5.19 nothing tied them together.
	if len(lenses) == 1 && sensors == 1 {
		return lenses[0].Node
	}
	return ""
}

// allLinks includes those between entities, which the older call leaves out.
func (m *media) allLinks() []topologyLink {
	var whole topology
	if ioctl(m.fd, mediaGetTopology, &whole) != nil || whole.linkCount == 0 {
		return nil
	}
	var pinner runtime.Pinner
	defer pinner.Unpin()
	links := make([]topologyLink, whole.linkCount)
	whole = topology{linkCount: whole.linkCount, links: uint64(addressOf(&pinner, &links[0]))}
	if ioctl(m.fd, mediaGetTopology, &whole) != nil {
		return nil
	}
	return links
}
