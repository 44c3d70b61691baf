// Package graph finds the way from a sensor to a video node in a media graph,
// and sets it up. The graph is plain data; the ioctls are behind Hardware.
package graph

import (
	"fmt"
	"slices"
)

// Kind is an entity's part in the graph.
type Kind int

// The kinds. A Bridge is any subdevice that is no sensor.
const (
	Bridge Kind = iota
	Sensor
	VideoNode
)

// Entity is a sensor, a block that frames pass through, or a video node.
type Entity struct {
	Name string
	Kind Kind
	// IsGenerator marks a Sensor that only makes test patterns.
	IsGenerator bool
	// Node is its file under /dev, if it has one.
	Node string
	Pads []PadFlags
	// Routes are the active ones, where the driver has a routing table.
	Routes []Route
}

// PadFlags describe a pad.
type PadFlags struct{ IsSource, MustConnect bool }

// Route is a way through an entity.
type Route struct{ SinkPad, SinkStream, SourcePad, SourceStream int }

// Pad is an end of a link.
type Pad struct {
	Entity *Entity
	Index  int
}

// String returns the pad as media-ctl takes it.
func (p Pad) String() string { return fmt.Sprintf(`"%s":%d`, p.Entity.Name, p.Index) }

// rank returns a pad's place among those of its direction, and their number.
func (p Pad) rank() (place, count int) {
	for index, flags := range p.Entity.Pads {
		if flags.IsSource == p.Entity.Pads[p.Index].IsSource {
			if count++; index < p.Index {
				place++
			}
		}
	}
	return place, count
}

// Port is one stream on a pad. Without routing tables, there is only stream 0.
type Port struct {
	Pad
	Stream int
}

func (p Port) String() string {
	if p.Stream == 0 {
		return p.Pad.String()
	}
	return fmt.Sprintf("%v/%d", p.Pad, p.Stream)
}

// Link joins two entities.
type Link struct {
	Source, Sink           Pad
	IsEnabled, IsImmutable bool
}

func (l *Link) String() string { return fmt.Sprintf("%v->%v", l.Source, l.Sink) }

// nodeAndBlock returns the video node at an end of the link, if any, and the other end.
func (l *Link) nodeAndBlock() (node, block *Entity) {
	switch source, sink := l.Source.Entity, l.Sink.Entity; {
	case sink.Kind == VideoNode:
		return sink, source
	case source.Kind == VideoNode:
		return source, sink
	}
	return nil, nil
}

// Graph is one media device.
type Graph struct {
	Node     string // its file under /dev
	Entities []*Entity
	Links    []*Link
}

// IsPlain reports whether the graph only describes a device that works by itself,
// as a USB camera's does. It has no subdevice, and takes no frames from memory.
func (g *Graph) IsPlain() bool {
	return !slices.ContainsFunc(g.Entities, func(e *Entity) bool { return e.Kind != VideoNode && e.Node != "" }) &&
		!slices.ContainsFunc(g.Links, func(l *Link) bool { return l.Source.Entity.Kind == VideoNode })
}

// Hop is one stream on a link.
type Hop struct {
	*Link
	Stream int
}

// From returns the port that the stream leaves.
func (h Hop) From() Port { return Port{h.Source, h.Stream} }

// To returns the port that the stream enters.
func (h Hop) To() Port { return Port{h.Sink, h.Stream} }

// Path leads from a sensor to a video node.
type Path []Hop

// Sensor returns the path's start.
func (p Path) Sensor() *Entity { return p[0].Source.Entity }

// Node returns the path's end.
func (p Path) Node() *Entity { return p[len(p)-1].Sink.Entity }

// Output returns the port that feeds the video node.
func (p Path) Output() Port { return p[len(p)-1].From() }

// Ports returns those of the path's subdevices, from the sensor on.
func (p Path) Ports() (ports []Port) {
	for _, hop := range p {
		ports = append(ports, hop.From(), hop.To())
	}
	return ports[:len(ports)-1]
}

func (p Path) passes(entity *Entity) bool {
	return slices.ContainsFunc(p, func(h Hop) bool { return h.Source.Entity == entity })
}

// IsEnabled reports whether all the path's links are on.
func (p Path) IsEnabled() bool { return p.disabled() == 0 }

func (p Path) disabled() (count int) {
	for _, hop := range p {
		if !hop.IsEnabled {
			count++
		}
	}
	return count
}

func (p Path) String() string {
	text := p.Sensor().Name
	for _, hop := range p {
		text += " -> " + hop.Sink.Entity.Name
	}
	return text
}
