package graph

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// ErrNoFormat is Hardware's answer for a port that has no picture format. The
// kernel takes any link of such a port to be valid.
var ErrNoFormat = errors.New("the pad has no format")

// Hardware is the drivers behind a graph.
type Hardware interface {
	SetLink(link *Link, enabled bool) error
	Format(port Port) (Format, error)
	// SetFormat returns what the driver made of the format.
	SetFormat(port Port, format Format) (Format, error)
	// Uncrop makes a port pass a whole frame, if it can crop or scale at all.
	Uncrop(port Port, whole Format)
	// RememberCrop returns a function that makes a port crop and scale as it does now.
	RememberCrop(port Port) (restore func())
}

// Pipeline is a path, and the means to set it up. The format of the path's own
// video node is left to the caller.
type Pipeline struct {
	Graph    *Graph
	Path     Path
	Hardware Hardware
}

// Goal is what a path is to carry.
type Goal struct {
	Sensor Format
	// Output is the code for the video node: the sensor's, unless the last
	// bridge widens it.
	Output Code
}

// at returns the goal's format for a port of a path.
func (g Goal) at(port Port, path Path) Format {
	format := g.Sensor
	if port == path.Output() {
		format.Code = g.Output
	}
	return format
}

// Faults describes all that would keep the path from streaming right.
func (p Pipeline) Faults() (faults []string) {
	for _, hop := range p.Path {
		if !hop.IsEnabled {
			faults = append(faults, fmt.Sprintf("the link %v is off", hop.Link))
		}
	}
	hops := p.Path[: len(p.Path)-1 : len(p.Path)-1]
	for _, link := range p.Graph.branches(p.Path) {
		hops = append(hops, Hop{Link: link})
	}
	for _, hop := range hops {
		if source, sink, agree := p.compare(hop); !agree {
			faults = append(faults, fmt.Sprintf("%v sends %v but %v takes %v", hop.From(), source, hop.To(), sink))
		}
	}
	// The kernel does not look inside a bridge, so this would stream under a wrong name.
	for i, hop := range p.Path[1:] {
		in, inErr := p.Hardware.Format(p.Path[i].To())
		if out, outErr := p.Hardware.Format(hop.From()); inErr == nil && outErr == nil && !in.mayBecome(out) {
			faults = append(faults, fmt.Sprintf("%v takes %v but %v sends %v", p.Path[i].To(), in, hop.From(), out))
		}
	}
	return faults
}

func (p Pipeline) compare(hop Hop) (source, sink Format, agree bool) {
	source, sourceErr := p.Hardware.Format(hop.From())
	sink, sinkErr := p.Hardware.Format(hop.To())
	return source, sink, sourceErr != nil || sinkErr != nil || source.feeds(sink)
}

// Output returns the format that reaches the video node now.
func (p Pipeline) Output() (Format, error) {
	ports := p.Path.Ports()
	for i := len(ports) - 1; ; i-- {
		if format, err := p.Hardware.Format(ports[i]); i == 0 || !errors.Is(err, ErrNoFormat) {
			return format, err
		}
	}
}

// SetUp switches the path on and what competes with it off, and sets the
// formats. It touches only what differs: setting a sensor's format resets its
// controls.
func (p Pipeline) SetUp(goal Goal) error {
	cut, kept := p.Graph.sideLinks(p.Path)
	// Off before on: many pads take one link at a time.
	for _, link := range cut {
		if err := p.setLink(link, false); err != nil {
			return err
		}
	}
	for _, hop := range p.Path {
		if err := p.setLink(hop.Link, true); err != nil {
			return err
		}
	}
	p.UnlinkStranded()
	ports := p.Path.Ports()
	for i, port := range ports {
		wanted := goal.at(port, p.Path)
		got, err := p.setFormat(port, wanted)
		// A bridge's output may follow only when its input is set, or keep an earlier crop.
		if isExit := i > 0 && i%2 == 0; isExit && err != nil {
			_, _ = p.Hardware.SetFormat(ports[i-1], goal.Sensor)
			p.Hardware.Uncrop(ports[i-1], wanted)
			p.Hardware.Uncrop(port, wanted)
			got, err = p.setFormat(port, wanted)
		}
		if err != nil {
			return err
		}
		goal.Sensor.ColourSpace, goal.Sensor.Encoding = got.ColourSpace, got.Encoding
	}
	for _, link := range kept {
		// Not every driver minds a branch, so whether it streams will tell.
		if source, _, agree := p.compare(Hop{Link: link}); !agree {
			_, _ = p.setFormat(Port{Pad: link.Sink}, source)
		}
	}
	return nil
}

// UnlinkStranded switches off the nodes beside the path that no frame can reach.
// It touches nothing that the path carries.
func (p Pipeline) UnlinkStranded() {
	for _, link := range p.Graph.stranded(p.Path, nil) {
		_ = p.setLink(link, false) // refused only for a block that is at work from memory
	}
}

func (p Pipeline) setLink(link *Link, enabled bool) error {
	if link.IsEnabled == enabled {
		return nil
	}
	if err := p.Hardware.SetLink(link, enabled); err != nil {
		return fmt.Errorf("the link %v cannot be switched: %w", link, err)
	}
	link.IsEnabled = enabled
	return nil
}

func (p Pipeline) setFormat(port Port, wanted Format) (Format, error) {
	got, err := p.Hardware.Format(port)
	if err == nil && !wanted.feeds(got) {
		got, err = p.Hardware.SetFormat(port, wanted)
	}
	switch {
	case errors.Is(err, ErrNoFormat):
		return wanted, nil
	case err != nil:
		return wanted, fmt.Errorf("%v cannot be set to %v: %w", port, wanted, err)
	case !wanted.feeds(got):
		return got, fmt.Errorf("%v cannot carry %v: the nearest is %v", port, wanted, got)
	}
	return got, nil
}

// Remember returns a function that puts back, as far as it can, the links,
// formats and crops that SetUp would change.
func (p Pipeline) Remember() (restore func()) {
	cut, kept := p.Graph.sideLinks(p.Path)
	cut = append(cut, p.Graph.stranded(p.Path, cut)...)
	var added []*Link
	for _, hop := range p.Path {
		if !hop.IsEnabled {
			added = append(added, hop.Link)
		}
	}
	ports := p.Path.Ports()
	for _, link := range kept {
		ports = append(ports, Port{Pad: link.Sink})
	}
	var restorePorts []func()
	for _, port := range ports {
		restorePorts = append(restorePorts, p.rememberPort(port))
	}
	return func() {
		for _, link := range added {
			_ = p.setLink(link, false)
		}
		for _, link := range cut {
			_ = p.setLink(link, true)
		}
		for _, restorePort := range restorePorts {
			restorePort()
		}
	}
}

func (p Pipeline) rememberPort(port Port) (restore func()) {
	format, err := p.Hardware.Format(port)
	if err != nil {
		return func() {}
	}
	restoreCrop := p.Hardware.RememberCrop(port)
	return func() {
		// An output's size follows from its crop, and an input's format resets its crop.
		restoreCrop()
		if now, err := p.Hardware.Format(port); err == nil && now != format {
			_, _ = p.Hardware.SetFormat(port, format)
			restoreCrop()
		}
	}
}

// Commands returns shell lines that do what SetUp does.
func (p Pipeline) Commands(goal Goal) []string {
	var formats []string
	for _, port := range p.Path.Ports() {
		if _, err := p.Hardware.Format(port); !errors.Is(err, ErrNoFormat) {
			// media-ctl copies a source pad's format to the subdevices on its branches.
			formats = append(formats, p.command("-V", fmt.Sprintf("%v[fmt:%v field:none]", port, goal.at(port, p.Path))))
		}
	}
	return append(p.LinkCommands(), formats...)
}

// LinkCommands returns shell lines that switch the links as SetUp does.
func (p Pipeline) LinkCommands() (lines []string) {
	cut, _ := p.Graph.sideLinks(p.Path)
	for _, link := range append(cut, p.Graph.stranded(p.Path, cut)...) {
		lines = append(lines, p.command("-l", link.String()+"[0]"))
	}
	for _, hop := range p.Path {
		if !hop.IsEnabled {
			lines = append(lines, p.command("-l", hop.String()+"[1]"))
		}
	}
	return lines
}

// CanUnlink reports whether LinkCommands part a rival from the path.
func (p Pipeline) CanUnlink(rival *Entity) bool {
	_, kept := p.Graph.sideLinks(p.Path)
	return !slices.ContainsFunc(kept, func(link *Link) bool { return link.Sink.Entity == rival })
}

func (p Pipeline) command(option, argument string) string {
	return fmt.Sprintf("media-ctl -d %s %s '%s'", p.Graph.Node, option, strings.ReplaceAll(argument, "'", `'\''`))
}
