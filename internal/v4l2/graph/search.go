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
	// Links that are always on say nothing of the way through their block.
	isLinked := func(path Path) bool {
		return path.IsEnabled() && g.crossings(path, true) <= g.crossings(paths[0], true)
	}
	return paths[max(0, slices.IndexFunc(paths, isLinked))]
}

// crossings counts the blocks without a table in which a path changes channel,
// or just the hard-wired ones among them. A block of parallel channels is taken
// to join its nth input to its nth output.
func (g *Graph) crossings(path Path, onlyHardWired bool) (count int) {
	for i, hop := range path[1:] {
		in, inputs := path[i].Sink.rank()
		out, outputs := hop.Source.rank()
		isCrossing := hop.Source.Entity.Routes == nil && min(inputs, outputs) > 1 && in != out
		if isCrossing && (!onlyHardWired || g.isHardWired(hop.Source.Entity)) {
			count++
		}
	}
	return count
}

// cost ranks a path. Its first number counts most.
func (g *Graph) cost(path Path) []int {
	generators, channels := 0, 0
	if path.Sensor().IsGenerator {
		generators++
	}
	for _, hop := range path[1:] {
		// With no table to say otherwise, the picture is on the first channel.
		if out, _ := hop.Source.rank(); hop.Source.Entity.Routes == nil {
			channels += out
		}
	}
	cut, _ := g.sideLinks(path)
	return []int{generators, g.crossings(path, false), len(path), min(path.disabled(), 1), channels, len(cut), path.disabled()}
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

// stranded returns the enabled links between video nodes and the blocks next to a
// path that are left without a sensor once some links are cut. Those nodes can
// never stream, and yet rp1-cfe waits for them.
func (g *Graph) stranded(path Path, cut []*Link) (links []*Link) {
	isOn := func(link *Link) bool { return link.IsEnabled && !slices.Contains(cut, link) }
	isStranded := func(block *Entity) bool {
		isNext := slices.ContainsFunc(g.Links, func(l *Link) bool { return l.Sink.Entity == block && path.passes(l.Source.Entity) })
		isFed := slices.ContainsFunc(g.Links, func(l *Link) bool { return l.Sink.Entity == block && l.Source.Entity.Kind != VideoNode && isOn(l) })
		return block.Kind == Bridge && isNext && !isFed && !path.passes(block)
	}
	for _, link := range g.Links {
		if node, block := link.nodeAndBlock(); node != nil && isOn(link) && !link.IsImmutable && isStranded(block) {
			links = append(links, link)
		}
	}
	return links
}

// Rivals returns the other video nodes that a receiver may wait for: those that
// enabled links join to a path, or to a block that is stranded beside it.
func (g *Graph) Rivals(path Path) (nodes []*Entity) {
	// A node that feeds a block of the path, as an ISP's parameters do, is optional.
	outward := slices.DeleteFunc(g.branches(path), func(l *Link) bool { return l.Sink.Entity.Kind != VideoNode })
	for _, link := range append(outward, g.stranded(path, nil)...) {
		if node, _ := link.nodeAndBlock(); node != path.Node() && !slices.Contains(nodes, node) {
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
