package graph

import "slices"

// Trials are a driver's trial formats, which change nothing on the hardware.
type Trials interface {
	// Try sets a port's trial format, and returns what the driver made of it.
	Try(port Port, format Format) (Format, error)
	Tried(port Port) (Format, error)
}

// isHardWired reports whether none of an entity's links can be switched.
func (g *Graph) isHardWired(entity *Entity) bool {
	return !slices.ContainsFunc(g.Links, func(l *Link) bool {
		return !l.IsImmutable && (l.Source.Entity == entity || l.Sink.Entity == entity)
	})
}

// HiddenRoutes finds the routing table of a hard-wired crossbar on a kernel that
// does not show tables, as most do not. Nobody can change the table there, and
// each output takes on the trial format of the input that feeds it. It returns
// nil for a block that does not behave so.
func (g *Graph) HiddenRoutes(entity *Entity, trials Trials) (routes []Route) {
	outputs := sourcePorts(entity)
	if min(len(outputs), len(entity.Pads)-len(outputs)) < 2 || !g.isHardWired(entity) {
		return nil
	}
	for index, pad := range entity.Pads {
		input := Port{Pad: Pad{entity, index}}
		mark, err := trials.Tried(input)
		if pad.IsSource || err != nil {
			continue
		}
		// A size that is no default, and no other input's.
		mark.Width, mark.Height = 352+32*index, 224
		if taken, err := trials.Try(input, mark); err != nil || !taken.hasSizeOf(mark) {
			return nil
		}
		for _, output := range outputs {
			if format, err := trials.Tried(output); err == nil && format.hasSizeOf(mark) {
				routes = append(routes, Route{SinkPad: index, SourcePad: output.Index})
			}
		}
	}
	for _, output := range outputs {
		feeds := len(slices.DeleteFunc(slices.Clone(routes), func(r Route) bool { return r.SourcePad != output.Index }))
		// An output without a route has no format either.
		if _, err := trials.Tried(output); err == nil && feeds != 1 {
			return nil
		}
	}
	return routes
}
