//go:build bench

// Command bench prints the table in docs/performance.md. Run it with make bench.
// Arguments pick the jobs whose names hold them.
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
func (j job) fitsMemory() bool {
	var system unix.Sysinfo_t
	need := uint64(j.buffers+1) * uint64(j.width*j.height) * 4 * 2
	return unix.Sysinfo(&system) != nil || need < uint64(system.Totalram)*uint64(system.Unit)*3/4 //nolint:unconvert // 32-bit
}

func ratio(ours, theirs float64) string {
	if theirs == 0 {
		return ""
	}
	return fmt.Sprintf("%.2f", ours/theirs)
}

func main() {
	log.SetFlags(0)
	gst.Init(nil)
	if err := element.Register(); err != nil {
		log.Fatal(err)
	}
	all := jobs()
	fmt.Printf("%s/%s, %d cores, %s kernels, %s. Ratios are of time: lower is faster.\n\n",
		runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), all[0].converter("").Kernel(), runtime.Version())
	const row = "| %-30s | %11s | %12s | %15s | %16s | %6s | %21s | %16s | %16s |\n"
	fmt.Printf(row, "Job", "Kernel MP/s", "Element MP/s", "Kernel / memcpy", "Element / memcpy", "Target",
		"Bare traffic / memcpy", "Element / C loop", "Element / LibRaw")
	fmt.Printf(row, ":--", "--:", "--:", "--:", "--:", "--:", "--:", "--:", "--:")
	var first times
	for i, j := range all {
		if len(os.Args) > 1 && !slices.ContainsFunc(os.Args[1:], func(part string) bool { return strings.Contains(j.name(), part) }) {
			continue
		}
		if !j.fitsMemory() {
			fmt.Printf(row, j.name(), "no memory", "", "", "", "", "", "", "")
			continue
		}
		t, megapixels := j.measure(), float64(j.width*j.height)/1e6
		fmt.Printf(row, j.name(), fmt.Sprintf("%.0f", megapixels/t.kernel), fmt.Sprintf("%.0f", megapixels/t.element),
			ratio(t.kernel, t.memcpy), ratio(t.element, t.memcpy), fmt.Sprintf("%.1f", j.target),
			ratio(t.traffic, t.memcpy), ratio(t.element, t.plainLoop), ratio(t.element, t.libRaw))
		if i == 0 {
			first = t
		}
	}
	if len(os.Args) > 1 {
		return
	}
	fmt.Printf("\n- A tiny frame costs %.1f microseconds more than in `identity` (target 5).\n", microsecondsOverIdentity())
	fmt.Printf("- Memory beyond the pool is %.1f MB at 4056x3040 with levels and two threads, and %.1f MB after a million "+
		"tiny frames (target 20).\n",
		megabytesOverPool(20, 4056, 3040, "bayerunpack gamma=2.2 white-balance=grey-world n-threads=2"),
		megabytesOverPool(1_000_000, 16, 2, "bayerunpack"))
	if first.element > 0 {
		fmt.Printf("- A dump through `rawbayerparse ! bayerunpack` takes %.2f times as long as `filesrc` in whole frames "+
			"plus the element (target 1.5).\n", parserRatio(all[0], first.element))
	}
}
