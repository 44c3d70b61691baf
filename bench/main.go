//go:build bench

// Command bench prints the tables in docs/performance.md. Run it with make bench.
// Arguments pick the rows whose name or question holds them.
package main

import (
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"strings"

	"github.com/go-gst/go-gst/gst"
	"golang.org/x/sys/unix"

	"bayerunpack/element"
	"bayerunpack/unpack"
)

func jobs() (all []job) {
	add := func(target float64, change func(*job), pairs ...string) {
		for _, pair := range pairs {
			j := job{target: target, width: 4056, height: 3040, buffers: 8, threads: 1}
			j.in, j.out, _ = strings.Cut(pair, ">")
			if change != nil {
				change(&j)
			}
			all = append(all, j)
		}
	}
	add(1, nil, "10p>16le", "10p>", "12p>16le", "12p>", "14p>16le", "14p>", "14p>12be", ">16le", "12le>16le", "16be>16le", "16le>")
	add(0.6, func(j *job) { j.note, j.threads = "2 threads", 2 }, "10p>16le", "12p>16le", "12p>", "14p>16le", "12le>16le")
	add(1.2, nil, "10lsb>16le", "12lsb>", "14lsb>16le", "12gige>16le", "10ipu3>16le", "10ipu3>")
	add(4, nil, "16comp1>16le", "16comp1>")
	add(4, func(j *job) { j.note, j.hasLevels = "levels", true }, "12p>")
	add(3.5, func(j *job) { j.note, j.kernel = "purego", "portable" }, "10p>16le", "12p>16le")
	add(1, func(j *job) { j.note, j.crop = "crop 1, 3, 1, 1", unpack.Crop{Left: 1, Right: 3, Top: 1, Bottom: 1} }, "10p>16le")
	add(1.2, func(j *job) { j.note, j.width, j.height = "1920x1080", 1920, 1080 }, "10p>16le", "12p>")
	add(1, func(j *job) { j.note, j.width, j.height = "8000x6000", 8000, 6000; j.buffers = 4 }, "10p>16le")
	add(1, func(j *job) { j.note, j.width, j.height = "13248x9056", 13248, 9056; j.buffers = 2 }, "10p>16le")
	return all
}

func (j job) name() string {
	depth := func(suffix string) string {
		if suffix == "" {
			return "8-bit"
		}
		return suffix
	}
	return strings.TrimSuffix(depth(j.in)+" to "+depth(j.out)+", "+j.note, ", ")
}

// fitsMemory counts on two buffers of words for the contenders, and two for memcpy.
func fitsMemory(pixels, buffers int) bool {
	var system unix.Sysinfo_t
	need := uint64(buffers+1) * uint64(pixels) * 4 * 2
	return unix.Sysinfo(&system) != nil || need < uint64(system.Totalram)*uint64(system.Unit)*3/4 //nolint:unconvert // 32-bit
}

// table answers one question in Markdown, a row at a time.
type table struct {
	question    string
	heads       []string
	textColumns int
	hasRows     bool
}

func (t *table) wants(row string) bool {
	return len(os.Args) == 1 || slices.ContainsFunc(os.Args[1:], func(part string) bool { return strings.Contains(t.question+row, part) })
}

// add drops the cells that have no head, and leaves missing ones empty.
func (t *table) add(cells ...string) {
	if !t.hasRows {
		fmt.Printf("\n%s\n\n| %s |\n|%s%s\n", t.question, strings.Join(t.heads, " | "),
			strings.Repeat(" :-- |", t.textColumns), strings.Repeat(" --: |", len(t.heads)-t.textColumns))
		t.hasRows = true
	}
	row := make([]string, len(t.heads))
	copy(row, cells)
	fmt.Printf("| %s |\n", strings.Join(row, " | "))
}

func ratio(ours, theirs float64) string {
	if theirs == 0 {
		return ""
	}
	return fmt.Sprintf("%.2f", ours/theirs)
}

// printUnpacking returns the element's seconds for the first job, if it ran.
func printUnpacking(all []job) (firstSeconds float64) {
	speed := table{question: "How fast is bayerunpack?", textColumns: 1,
		heads: []string{"Job", "Kernel MP/s", "Element MP/s", "Element / bare traffic", "Target", "Element / memcpy"}}
	var rivalRows [][]string
	for i, j := range all {
		if !speed.wants(j.name()) {
			continue
		}
		if !fitsMemory(j.width*j.height, j.buffers) {
			speed.add(j.name(), "no memory")
			continue
		}
		t, megapixels := j.measure(), float64(j.width*j.height)/1e6
		speed.add(j.name(), fmt.Sprintf("%.0f", megapixels/t.kernel), fmt.Sprintf("%.0f", megapixels/t.element),
			ratio(t.element, t.traffic), fmt.Sprintf("%.1f", j.target), ratio(t.element, t.memcpy))
		if t.plainLoop > 0 && j.note == "" {
			rivalRows = append(rivalRows, []string{j.name(), ratio(t.element, t.plainLoop), ratio(t.element, t.libRaw)})
		}
		if i == 0 {
			firstSeconds = t.element
		}
	}
	rivals := table{question: "How does bayerunpack compare with other decoders?", textColumns: 1,
		heads: []string{"Job", "Element / C loop", "Element / LibRaw"}}
	for _, row := range rivalRows {
		rivals.add(row...)
	}
	return firstSeconds
}

func printMemory() {
	t := table{question: "How much memory is used beyond the pool?", heads: []string{"Job", "Peak MB", "Target"}, textColumns: 1}
	for _, m := range []struct {
		name, elements              string
		frames, width, height, bits int
	}{
		{"bayerunpack, levels, two threads", "bayerunpack gamma=2.2 white-balance=grey-world n-threads=2", 20, 4056, 3040, 16},
		{"bayerunpack, a million 16x2 frames", "bayerunpack", 1_000_000, 16, 2, 16},
		{"bayerconvert to NV12, two threads", "bayerconvert n-threads=2 ! video/x-raw,format=NV12", 20, 4056, 3040, 12},
		{"The same at 13248x9056", "bayerconvert n-threads=2 ! video/x-raw,format=NV12", 4, 13248, 9056, 12},
	} {
		if t.wants(m.name) && fitsMemory(m.width*m.height, 1) {
			t.add(m.name, fmt.Sprintf("%.1f", megabytesOverPool(m.frames, m.width, m.height, m.bits, m.elements)), "20")
		}
	}
}

func printOverheads(first job, firstSeconds float64) {
	t := table{question: "What does GStreamer's part cost?", heads: []string{"Cost", "Measured", "Target"}, textColumns: 1}
	if name := "A 16x2 frame through bayerunpack, in µs over `identity`"; t.wants(name) {
		t.add(name, fmt.Sprintf("%.1f", microsecondsOverIdentity()), "5")
	}
	name := "A dump through `rawbayerparse ! bayerunpack`, against `filesrc` in whole frames plus the element"
	if t.wants(name) && firstSeconds > 0 {
		t.add(name, fmt.Sprintf("%.2f", parserRatio(first, firstSeconds)), "1.5")
	}
}

func main() {
	log.SetFlags(0)
	gst.Init(nil)
	if err := element.Register(); err != nil {
		log.Fatal(err)
	}
	all := jobs()
	fmt.Printf("%s/%s, %d cores, %s kernels for unpacking, %s. Ratios are of time: lower is faster.\n",
		runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), all[0].converter("").Kernel(), runtime.Version())
	printPictures()
	firstSeconds := printUnpacking(all)
	printRaces("How fast is dngenc?", dngRaces())
	printMemory()
	printOverheads(all[0], firstSeconds)
}
