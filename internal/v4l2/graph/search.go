package graph

import "slices"

// maxSteps ends the search of a graph far more tangled than any real one.
const maxSteps = 20_000

// Paths returns every path from a sensor to a video node, the likeliest first.
func (g *Graph) Paths() []Path {
	type rated struct {
		path Path
		cost []int
	}
	var found []rated
	var open []Path // breadth first
	extend := func(path Path, from []Port) {
		for _, hop := range g.hopsFrom(from) {
			if !slices.ContainsFunc(path, func(h Hop) bool { return h.Source.Entity == hop.Sink.Entity }) {
				open = append(open, append(slices.Clip(path), hop))
			}
		}
	}
	for _, entity := range g.Entities {
		// A sensor's other source pads carry its embedded data.
		if sources := sourcePorts(entity); entity.Kind == Sensor && len(sources) > 0 {
			extend(nil, sources[:1])
		}
	}
	for i := 0; i < len(open); i++ {
		if path := open[i]; path.Node().Kind == VideoNode {
			found = append(found, rated{path, g.cost(path)})
		} else if len(open) < maxSteps {
			extend(path, exits(path[len(path)-1].To()))
		}
	}
	slices.SortStableFunc(found, func(a, b rated) int { return slices.Compare(a.cost, b.cost) })
	paths := make([]Path, len(found))
	for i := range found {
		paths[i] = found[i].path
	}
	return paths
}

// PathTo returns the path that feeds a video node now, else the likeliest one,
// else nil.
func (g *Graph) PathTo(node *Entity) Path {
	paths := slices.DeleteFunc(g.Paths(), func(p Path) bool { return p.Node() != node })
	if len(paths) == 0 {
		return nil
	}
	return paths[max(0, slices.IndexFunc(paths, Path.IsEnabled))]
}

// cost ranks a path. Its first number counts most.
func (g *Graph) cost(path Path) []int {
	crossings, channels := 0, 0
	for i, hop := range path[1:] {
		if hop.Source.Entity.Routes != nil {
			continue
		}
		// With no table to say otherwise, a block of parallel channels joins its
		// nth input to its nth output, and the picture is on the first channel.
		in, inputs := path[i].Sink.rank()
		out, outputs := hop.Source.rank()
		if inputs > 1 && outputs > 1 && in != out {
			crossings++
		}
		channels += out
	}
	cut, _ := g.sideLinks(path)
	return []int{crossings, len(path), min(path.disabled(), 1), channels, len(cut), path.disabled()}
}

func (g *Graph) hopsFrom(ports []Port) (hops []Hop) {
	for _, port := range ports {
		for _, link := range g.Links {
			if link.Source == port.Pad {
				hops = append(hops, Hop{link, port.Stream})
			}
		}
	}
	return hops
}

func sourcePorts(entity *Entity) (ports []Port) {
	for index, pad := range entity.Pads {
		if pad.IsSource {
			ports = append(ports, Port{Pad: Pad{entity, index}})
		}
	}
	return ports
}

// exits returns the ports by which a stream may leave the entity that it enters.
func exits(entry Port) (ports []Port) {
	if entry.Entity.Routes == nil {
		return sourcePorts(entry.Entity)
	}
	for _, route := range entry.Entity.Routes {
		if route.SinkPad == entry.Index && route.SinkStream == entry.Stream {
			ports = append(ports, Port{Pad{entry.Entity, route.SourcePad}, route.SourceStream})
		}
	}
	return ports
}

// sideLinks returns the enabled links that join a path to the rest of the
// graph: those that can be cut, and those that must stay, nearest first.
func (g *Graph) sideLinks(path Path) (cut, kept []*Link) {
	onPath := func(pad Pad) bool {
		return slices.ContainsFunc(path, func(h Hop) bool { return h.Source == pad || h.Sink == pad })
	}
	g.walkBranches(path, func(link *Link, near Pad) bool {
		if link.IsImmutable || near.Entity.Pads[near.Index].MustConnect && !onPath(near) {
			kept = append(kept, link)
			return true
		}
		cut = append(cut, link)
		return false
	})
	return cut, kept
}

// branches returns the enabled links beside a path, and all below them. The
// kernel checks these too before it streams.
func (g *Graph) branches(path Path) (links []*Link) {
	g.walkBranches(path, func(link *Link, _ Pad) bool {
		links = append(links, link)
		return true
	})
	return links
}

// walkBranches goes downstream from the path, beyond each link that visit allows.
func (g *Graph) walkBranches(path Path, visit func(link *Link, near Pad) bool) {
	seen := map[*Link]bool{}
	entries := []Port{path[0].From()}
	for _, hop := range path {
		seen[hop.Link], entries = true, append(entries, hop.To())
	}
	for i := 0; i < len(entries); i++ {
		for _, link := range g.Links {
			near := link.Source
			if link.Sink.Entity == entries[i].Entity && i <= len(path) {
				near = link.Sink
			}
			if near.Entity != entries[i].Entity || !link.IsEnabled || seen[link] || servesAnother(near, entries[i]) {
				continue
			}
			seen[link] = true
			if visit(link, near) && near == link.Source {
				entries = append(entries, Port{Pad: link.Sink})
			}
		}
	}
}

// servesAnother reports whether a routing table gives a pad to other streams
// than the one at entry, such as a second camera's.
func servesAnother(pad Pad, entry Port) bool {
	isOurs := pad == entry.Pad || slices.ContainsFunc(exits(entry), func(exit Port) bool { return exit.Pad == pad })
	return !isOurs && slices.ContainsFunc(pad.Entity.Routes, func(route Route) bool {
		return route.SinkPad == pad.Index || route.SourcePad == pad.Index
	})
}

// Rivals returns the other video nodes that enabled links join to a path.
func (g *Graph) Rivals(path Path) (nodes []*Entity) {
	for _, link := range g.branches(path) {
		if node := link.Sink.Entity; node.Kind == VideoNode && node != path.Node() && !slices.Contains(nodes, node) {
			nodes = append(nodes, node)
		}
	}
	return nodes
}

// Sharers returns the rivals whose frames pass through a port of the path. The
// others are only neighbours in a block that carries several cameras.
func (g *Graph) Sharers(path Path) []*Entity {
	ours := path.Ports()
	return slices.DeleteFunc(g.Rivals(path), func(node *Entity) bool {
		theirs := g.PathTo(node)
		return theirs == nil || !slices.ContainsFunc(theirs.Ports(), func(port Port) bool { return slices.Contains(ours, port) })
	})
}
