package main

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"bayerunpack/internal/naming"
	"bayerunpack/internal/v4l2"
)

// The command's words are read as one text, so that a pipeline is found in a
// shell's script too. No word can hold this separator.
const separator = "\x00"

// assigned is what parts a field's name from its value: a sign, and perhaps a type or a quote.
const assigned = ` *= *(?:\\?\(\w+\\?\))?[ '"]*`

var (
	// A value has spaces only in quotes, or as a word of the command by itself.
	deviceWord = regexp.MustCompile(`\x00(?:--)?device=([^\x00!;'"]+)|\s(?:--)?device=([^\x00\s!;'"]+)|[\x00\s](?:--)?device=['"]([^'"\x00]*)`)
	// sourceElement matches v4l2src, its properties, and the caps after it if there are any.
	sourceElement = regexp.MustCompile(`\bv4l2src\b((?:[\x00\s\\]+[\w-]+=[^!]*)?)[\x00\s\\]*!(?:[\x00\s'"\\]*(video/x-[^!]*))?`)
	capsField     = regexp.MustCompile(`\b(width|height|framerate)` + assigned + `([\d/]+)`)
	flipControl   = regexp.MustCompile(`\b((?:horizontal|vertical)_flip)` + assigned + `(\w+)`)
	// formatField matches input-format too.
	formatField = regexp.MustCompile(`\bformat` + assigned + `(\{[^}]*|[\w-]+)`)
	formatName  = regexp.MustCompile(`[\w-]+`)
	autoFlipOff = regexp.MustCompile(`(?i)\bauto-flip` + assigned + `(false|no|f|0)\b`)
	// takesRaw matches a pipeline that is of no use with any other camera.
	takesRaw = regexp.MustCompile(`\b(bayerunpack|bayerconvert|dngenc|video/x-bayer)\b`)
)

// use is a camera that a command seems to open.
type use struct {
	// name is as the command gives it, or "" for a v4l2src that has no device.
	name string
	// isSource is set for a v4l2src, and wish holds what its pipeline asks.
	isSource bool
	wish     wish
	// The place of the name in the joined command, or of where it would go.
	start, end int
}

// findUses returns each v4l2src of a command, and each other device= word.
func findUses(command []string) (uses []use) {
	text := strings.Join(command, separator)
	claimed := map[int]bool{}
	sources := sourceElement.FindAllStringSubmatchIndex(text, -1)
	for i, match := range sources {
		u := use{start: match[2], end: match[2]}
		if word := deviceWord.FindStringSubmatchIndex(text[match[2]:match[3]]); word != nil {
			u = useOfWord(text, word, match[2])
		}
		if u.isSource = true; match[4] >= 0 {
			u.wish = wishOfCaps(text[match[4]:match[5]])
		}
		end := len(text)
		if i+1 < len(sources) {
			end = sources[i+1][0]
		}
		u.wish.takeFlips(text[match[2]:match[3]], text[match[3]:end])
		uses, claimed[u.start] = append(uses, u), true
	}
	for _, word := range deviceWord.FindAllStringSubmatchIndex(text, -1) {
		if u := useOfWord(text, word, 0); !claimed[u.start] {
			uses = append(uses, u)
		}
	}
	return uses
}

func useOfWord(text string, match []int, base int) use {
	start, end := base+max(match[2], match[4], match[6]), base+max(match[3], match[5], match[7])
	return use{name: text[start:end], start: start, end: end}
}

func wishOfCaps(caps string) (w wish) {
	for _, field := range capsField.FindAllStringSubmatch(caps, -1) {
		switch field[1] {
		case "width":
			w.width, _ = strconv.Atoi(field[2])
		case "height":
			w.height, _ = strconv.Atoi(field[2])
		default:
			_ = w.takeRate(field[2]) // 0/1 leaves it open
		}
	}
	return w
}

// takeFlips reads what bears on the sensor's flips, from a v4l2src's properties
// and from the pipeline after it.
func (w *wish) takeFlips(properties, pipeline string) {
	w.flips, w.noAutoFlip = map[string]string{}, autoFlipOff.MatchString(pipeline)
	for _, control := range flipControl.FindAllStringSubmatch(properties, -1) {
		w.flips[control[1]] = control[2]
	}
	for _, field := range formatField.FindAllStringSubmatch(pipeline, -1) {
		for _, name := range formatName.FindAllString(field[1], -1) {
			formats, _ := naming.ParseUserFormats(name) // most names of other kinds are no raw format's
			for _, format := range formats {
				w.orders = append(w.orders, format.Order)
			}
		}
	}
}

// withNodes returns the command with the video node that each use has, by its start.
func withNodes(command []string, uses []use, nodes map[int]string) []string {
	text := strings.Join(command, separator)
	// From the end, so that the earlier places stay true.
	for _, u := range slices.SortedFunc(slices.Values(uses), func(a, b use) int { return b.start - a.start }) {
		node, isKnown := nodes[u.start]
		switch {
		case !isKnown || node == cmp.Or(u.name, v4l2.DefaultNode):
			continue
		case u.name == "" && strings.HasPrefix(text[u.start:], separator):
			node = separator + "device=" + node
		case u.name == "":
			node = " device=" + node
		}
		text = text[:u.start] + node + text[u.end:]
	}
	return strings.Split(text, separator)
}
