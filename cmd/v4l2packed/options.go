package main

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"bayerunpack/internal/naming"
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

const usage = `Usage: v4l2packed [OPTION...] COMMAND [ARGUMENT...]
       v4l2packed --list
Set a raw camera up, and run COMMAND so that GStreamer's v4l2src takes its packed
or 16-bit frames. It sees them as 8-bit; bayerunpack learns the truth from the device.

  -l, --list           show each raw camera, its modes and a pipeline
  -d, --device CAMERA  a video node, or a sensor's name (imx219). The default is
                       each device= in COMMAND, else /dev/video0, or the first of
                       --list if that leads to no raw camera
  -f, --format FORMAT  the format to capture: a fourcc (pRAA) or a caps name
                       (rggb10p). The default is the sensor's current one; without a
                       media graph, the node's if that is over 8 bits, else its deepest
  -s, --size WxH       the frame size. The default is the sensor's current one
  -r, --rate N[/D]     frames a second. The default is the sensor's current rate
      --no-auto-flip   do not flip a sensor that is mounted upside down
  -h, --help           show this help
      --version        show the version

Example:
  v4l2packed gst-launch-1.0 v4l2src ! bayerunpack ! bayer2rgb ! videoconvert ! autovideosink
`

// wish is what is asked of a camera. A zero is left open.
type wish struct {
	// formats are the fourccs that the name given stands for.
	formats       []v4l2.FourCC
	width, height int
	rate          v4l2.Rate
	// orders are the Bayer orders that a pipeline names, and flips its controls of that kind.
	orders     []unpack.Order
	flips      map[string]string
	noAutoFlip bool
}

type options struct {
	wish
	device                             string
	wantsList, wantsHelp, wantsVersion bool
	command                            []string
}

type option struct {
	name   string
	letter byte
	// One of these is set.
	flag *bool
	take func(value string) error
}

// parseOptions follows getopt_long, which Go's flag package does not: a value may
// be joined to its letter, and a name may be shortened.
func parseOptions(arguments []string) (o options, err error) {
	known := []option{
		{"list", 'l', &o.wantsList, nil}, {"help", 'h', &o.wantsHelp, nil}, {"version", 0, &o.wantsVersion, nil},
		{"no-auto-flip", 0, &o.noAutoFlip, nil},
		{"device", 'd', nil, o.takeDevice}, {"format", 'f', nil, o.takeFormat}, {"size", 's', nil, o.takeSize}, {"rate", 'r', nil, o.takeRate},
	}
	for len(arguments) > 0 && len(arguments[0]) > 1 && arguments[0][0] == '-' && !o.wantsHelp && !o.wantsVersion {
		word := arguments[0]
		if arguments = arguments[1:]; word == "--" {
			break
		}
		name, value, hasValue := strings.Cut(word[2:], "=")
		matches := func(c option) bool { return name != "" && strings.HasPrefix(c.name, name) }
		if word[1] != '-' {
			value, hasValue, matches = word[2:], len(word) > 2, func(c option) bool { return c.letter == word[1] }
		}
		at := slices.IndexFunc(known, matches)
		if at >= 0 && known[at].take != nil && !hasValue && len(arguments) > 0 {
			value, hasValue, arguments = arguments[0], true, arguments[1:]
		}
		switch {
		case at < 0:
			return o, fmt.Errorf("unknown option %s\n%s", word, usage)
		case hasValue != (known[at].take != nil):
			return o, fmt.Errorf("the option --%s is not written so\n%s", known[at].name, usage)
		case hasValue:
			if err := known[at].take(value); err != nil {
				return o, err
			}
		default:
			*known[at].flag = true
		}
	}
	o.command = arguments
	return o, nil
}

func (o *options) takeDevice(name string) error {
	o.device = name
	return nil
}

func (w *wish) takeFormat(name string) error {
	w.formats = nil
	all := v4l2.RawFormats()
	if at := slices.IndexFunc(all, func(raw v4l2.RawFormat) bool { return raw.FourCC.String() == name }); at >= 0 {
		w.formats = []v4l2.FourCC{all[at].FourCC}
		return nil
	}
	// Other tools' names come second: GenICam's Mono12p is not our mono12p.
	others, _ := naming.ParseUserFormats(name)
	for _, isNamed := range []func(v4l2.RawFormat) bool{
		func(raw v4l2.RawFormat) bool { return strings.EqualFold(raw.Format.String(), name) },
		func(raw v4l2.RawFormat) bool { return slices.Contains(others, raw.Format) },
	} {
		for _, raw := range all {
			if isNamed(raw) {
				w.formats = append(w.formats, raw.FourCC)
			}
		}
		if len(w.formats) > 0 {
			return nil
		}
	}
	var table strings.Builder
	for i, raw := range all {
		if i%5 == 0 {
			table.WriteByte('\n')
		}
		fmt.Fprintf(&table, " %6v %-11v", raw.FourCC, raw.Format)
	}
	return fmt.Errorf("unknown format %q. Use one of these fourccs or names:%s", name, &table)
}

func (w *wish) takeSize(text string) error {
	width, height, _ := strings.Cut(strings.ToLower(text), "x")
	w.width, _ = strconv.Atoi(width)
	w.height, _ = strconv.Atoi(height)
	if w.width < 1 || w.height < 1 {
		return fmt.Errorf("the size %q is not a width and a height. Write it as 1920x1080", text)
	}
	return nil
}

func (w *wish) takeRate(text string) error {
	rate, isNumber := new(big.Rat).SetString(text)
	if !isNumber || rate.Sign() <= 0 || max(rate.Num().BitLen(), rate.Denom().BitLen()) > 31 {
		return fmt.Errorf("the rate %q is not a number of frames a second. Write it as 30 or 30000/1001", text)
	}
	w.rate = v4l2.Rate{Num: int(rate.Num().Int64()), Den: int(rate.Denom().Int64())}
	return nil
}
