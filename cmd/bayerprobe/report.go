package main

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"

	"bayerunpack/internal/probe"
)

// advised returns the reading that gives the right picture.
func (f finding) advised() probe.Reading {
	if f.Contradiction != nil {
		return f.Contradiction.Truth
	}
	return f.Reading
}

func (f finding) alternatives() []probe.Reading {
	if f.advised() != f.Reading {
		return append([]probe.Reading{f.advised()}, f.Alternatives...)
	}
	return f.Alternatives
}

// properties leaves out what rawbayerparse reads from a header.
func (f finding) properties(r probe.Reading) string {
	if f.header.Kind != "" {
		return fmt.Sprintf("format=%v width=%d height=%d", r.Frame.Format, r.Frame.Width, r.Frame.Height)
	}
	return r.Properties()
}

func (f finding) pipeline(path string) string {
	return fmt.Sprintf("gst-launch-1.0 filesrc location=%s ! rawbayerparse %s ! bayerconvert ! pngenc snapshot=true ! filesink location=frame.png",
		quote(path), f.properties(f.advised()))
}

var (
	plainName   = regexp.MustCompile(`^[\w./+-]+$`)
	launchSigns = regexp.MustCompile(`["'\\!=,;()\t\n\r]`)
)

// quote makes a file's name one word for the shell, and then for gst-launch, which parses it again.
func quote(path string) string {
	if plainName.MatchString(path) {
		return path
	}
	if launchSigns.MatchString(path) {
		path = `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(path) + `"`
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}

func (f finding) print(to io.Writer, path string) error {
	var text strings.Builder
	line := func(name, format string, values ...any) {
		fmt.Fprintf(&text, "%-11s%s\n", name, fmt.Sprintf(format, values...))
	}
	frame := f.Frame
	if f.header.Tiles != nil {
		line("header", "%s, in tiles", f.header.Kind)
	} else if f.header.Kind != "" {
		line("header", "%s", f.header.Kind)
	}
	if f.ColoursOpen {
		line("format", "%v, or %v: pixels cannot tell red from blue (see --png)", frame.Format, probe.SwapColours(frame.Format))
	} else {
		line("format", "%v", frame.Format)
	}
	if f.Mosaic != "" {
		line("mosaic", "%s, which no format's order describes", f.Mosaic)
	}
	line("size", "%dx%d", frame.Width, frame.Height)
	line("stride", "%d bytes", frame.Stride)
	switch {
	case f.Frames < 2 || start(f.Reading) == 0:
		line("offset", "%d bytes", start(f.Reading))
	case f.FileOffset == 0:
		line("offset", "%d bytes, in each frame", frame.Offset)
	default:
		line("offset", "%d bytes, of which %d come only once", start(f.Reading), f.FileOffset)
	}
	if f.CutOff > 0 {
		line("frames", "%d of %d bytes, and %d bytes of one that is cut off", f.Frames, f.FrameSize, f.CutOff)
	} else {
		line("frames", "%d of %d bytes", f.Frames, f.FrameSize)
	}
	if f.Certain {
		line("certain", "yes")
	} else {
		line("certain", "no: %s", strings.Join(f.Doubts, "; "))
	}
	if c := f.Contradiction; c != nil {
		line("warning", "the pixels say %s, and the pipeline follows them", strings.Join(c.Wrong, " "))
	}
	for _, other := range f.alternatives() {
		line("or", "%s", f.properties(other))
	}
	f.printCosts(&text)
	_, err := fmt.Fprintf(to, "%s\n%s\n", &text, f.pipeline(path))
	return err
}

var costNames = []string{"total", "samples", "sides", "ends", "repeats", "colours", "numbers", "denials"}

func costParts(c probe.Cost) []float64 {
	return []float64{c.Total(), c.Samples, c.Sides, c.Ends, c.Repeats, c.Colours, c.Numbers, c.Denials}
}

func (f finding) printCosts(text *strings.Builder) {
	if len(f.Costs) == 0 {
		return
	}
	text.WriteString("\nThe cheapest readings, in bits:\n")
	for _, name := range costNames {
		fmt.Fprintf(text, "%8s", name)
	}
	for _, priced := range f.Costs {
		text.WriteString("\n")
		for _, bits := range costParts(priced.Cost) {
			fmt.Fprintf(text, "%8d", int(math.Round(bits)))
		}
		text.WriteString("  " + f.properties(priced.Reading))
	}
	text.WriteString("\n")
}

// jsonReading puts frame n's first row at Offset + n*FrameSize.
type jsonReading struct {
	Format     string `json:"format"`
	Width      int    `json:"width"`
	Height     int    `json:"height"`
	Stride     int    `json:"stride"`
	Offset     int64  `json:"offset"`
	FileOffset int64  `json:"file_offset"`
	FrameSize  int    `json:"frame_size"`
	Properties string `json:"properties"`
}

type jsonCost struct {
	Properties string             `json:"properties"`
	Bits       map[string]float64 `json:"bits"`
}

func (f finding) toJSON(r probe.Reading) jsonReading {
	frame := r.Frame
	return jsonReading{frame.Format.String(), frame.Width, frame.Height, frame.Stride, start(r), r.FileOffset, r.FrameSize, f.properties(r)}
}

func (f finding) printJSON(to io.Writer, path string) error {
	report := struct {
		jsonReading
		Frames       int64         `json:"frames"`
		CutOff       int64         `json:"cut_off"`
		Certain      bool          `json:"certain"`
		Doubts       []string      `json:"doubts"`
		Swapped      string        `json:"swapped_format,omitempty"`
		Tiled        bool          `json:"tiled,omitempty"`
		Alternatives []jsonReading `json:"alternatives"`
		Mosaic       string        `json:"mosaic,omitempty"`
		Costs        []jsonCost    `json:"costs,omitempty"`
		Pipeline     string        `json:"pipeline"`
	}{
		jsonReading: f.toJSON(f.Reading), Frames: f.Frames, CutOff: f.CutOff, Certain: f.Certain,
		Doubts: append([]string{}, f.Doubts...), Alternatives: []jsonReading{}, Pipeline: f.pipeline(path),
		Tiled: f.header.Tiles != nil, Mosaic: f.Mosaic,
	}
	if f.ColoursOpen {
		report.Swapped = probe.SwapColours(f.Frame.Format).String()
	}
	for _, other := range f.alternatives() {
		report.Alternatives = append(report.Alternatives, f.toJSON(other))
	}
	for _, priced := range f.Costs {
		cost := jsonCost{f.properties(priced.Reading), map[string]float64{}}
		for i, bits := range costParts(priced.Cost) {
			cost.Bits[costNames[i]] = math.Round(10*bits) / 10
		}
		report.Costs = append(report.Costs, cost)
	}
	encoder := json.NewEncoder(to)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(report)
}
