// Command bayerprobe says what a dump of raw camera frames holds.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"

	"bayerunpack/internal/naming"
	"bayerunpack/internal/probe"
)

var version = "unknown" // set by the linker

const usage = `Usage: bayerprobe [OPTION...] FILE
Says what a dump of raw Bayer or mono camera frames holds, from its header if it
has one (PGM, NumPy .npy, SER, TIFF, DNG) and from its pixels, and prints a
pipeline for it.

Give what you know, and it finds the rest:
  --format NAME       such as rggb10p, pRAA or SRGGB10_CSI2P; a name that leaves
                      something open, such as RAW10, will do
  --width PIXELS
  --height ROWS
  --stride BYTES      from one row to the next
  --offset BYTES      before the first row
  --frame-size BYTES  from one frame to the next

  --json              print one JSON object
  --verbose           also print the costs of the best few readings
  --png FILE          write a preview of the first frame; if the order was not
                      given, with red and blue both ways, side by side
  --help, --version

The exit status is 0 with an answer, 1 where it sees no raw picture, and 2 for
bad use or a file that cannot be read.
`

// The exit statuses.
const (
	answered = iota
	sawNoPicture
	failed
)

type options struct {
	path, preview                  string
	known                          probe.Known
	isJSON, isVerbose, showVersion bool
}

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

func run(arguments []string, stdout, stderr io.Writer) int {
	o, err := parse(arguments)
	switch {
	case errors.Is(err, flag.ErrHelp):
		_, err = io.WriteString(stdout, usage)
	case err != nil:
		err = fmt.Errorf("%w\nTry bayerprobe --help", err)
	case o.showVersion:
		_, err = fmt.Fprintln(stdout, "bayerprobe", version)
	default:
		err = o.probe(stdout)
	}
	if err == nil {
		return answered
	}
	_, _ = fmt.Fprintln(stderr, "bayerprobe:", err)
	if errors.As(err, new(noPicture)) {
		return sawNoPicture
	}
	return failed
}

func parse(arguments []string) (o options, err error) {
	flags := flag.NewFlagSet("bayerprobe", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.Func("format", "", func(name string) (err error) {
		o.known.Formats, err = naming.ParseUserFormats(name)
		return err
	})
	numbers := map[string]*int{
		"width": &o.known.Width, "height": &o.known.Height, "stride": &o.known.Stride,
		"offset": &o.known.Offset, "frame-size": &o.known.FrameSize,
	}
	for name, number := range numbers {
		flags.IntVar(number, name, 0, "")
	}
	flags.BoolVar(&o.isJSON, "json", false, "")
	flags.BoolVar(&o.isVerbose, "verbose", false, "")
	flags.BoolVar(&o.showVersion, "version", false, "")
	flags.StringVar(&o.preview, "png", "", "")

	// Options may follow the file's name.
	var paths []string
	for {
		if err = flags.Parse(arguments); err != nil {
			return o, err
		}
		if flags.NArg() == 0 {
			break
		}
		paths, arguments = append(paths, flags.Arg(0)), flags.Args()[1:]
	}
	flags.Visit(func(f *flag.Flag) {
		if number := numbers[f.Name]; f.Name == "offset" {
			o.known.NoHeader = true
		} else if number != nil && *number < 1 {
			err = fmt.Errorf("--%s must be 1 or more, not %d", f.Name, *number)
		}
	})
	switch {
	case err != nil || o.showVersion:
		return o, err
	case len(paths) != 1:
		return o, fmt.Errorf("give one file, not %d", len(paths))
	}
	o.path = paths[0]
	return o, o.known.Validate()
}

func (o options) probe(stdout io.Writer) error {
	file, length, err := open(o.path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	found, err := identify(file, length, o.known)
	if err != nil {
		return fmt.Errorf("%s: %w", o.path, err)
	}
	if o.preview != "" {
		if err = writePreview(o.preview, file, found); err != nil {
			return fmt.Errorf("cannot write the preview: %w", err)
		}
	}
	if !o.isVerbose {
		found.Costs = nil
	}
	if o.isJSON {
		return found.printJSON(stdout, o.path)
	}
	return found.print(stdout, o.path)
}

func open(path string) (*os.File, int64, error) {
	// Opening a pipe would wait for its writer.
	info, err := os.Stat(path)
	if err != nil {
		return nil, 0, err
	}
	if info.IsDir() {
		return nil, 0, fmt.Errorf("%s is a folder. Give one of its files", path)
	}
	if !info.Mode().IsRegular() {
		return nil, 0, fmt.Errorf("%s is not a plain file. Save a few frames of it to one, and give that", path)
	}
	file, err := os.Open(path)
	return file, info.Size(), err
}
