//go:build bench

package main

/*
#cgo pkg-config: gstreamer-video-1.0 libraw
#cgo CFLAGS: -Wall -Wextra -Werror -O3 -march=native
#cgo CXXFLAGS: -Wall -Wextra -Werror
#include <string.h>
#include "contenders.h"
*/
import "C"

import (
	"bytes"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"slices"
	"time"
	"unsafe"

	"bayerunpack/internal/dispatch"
	"bayerunpack/unpack"
)

// job is a conversion for bayerunpack.
type job struct {
	in, out       string // without the order
	note          string
	target        float64 // times the bare traffic
	width, height int
	buffers       int
	threads       int
	kernel        string
	crop          unpack.Crop
	hasLevels     bool
}

// times are medians, in seconds a frame. A contender that sat out has 0.
type times struct{ memcpy, traffic, kernel, element, plainLoop, libRaw float64 }

const (
	timeForJob  = 2 * time.Second
	leastRounds = 9
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func check(ok bool, what string, subject any) {
	if !ok {
		log.Fatalf("%s is wrong for %+v", what, subject)
	}
}

func (j job) config() unpack.Config {
	in := unpack.Frame{Format: must(unpack.ParseFormat("rggb" + j.in)), Width: j.width, Height: j.height}
	// Rows are padded, as a camera's are. LibRaw needs this stride too.
	in.Stride = (in.Format.RowBytes(j.width) + 7) &^ 7
	out := must(unpack.ParseFormat(j.crop.Order(unpack.RGGB).String() + j.out))
	return unpack.Config{In: in, Crop: j.crop, Out: out, Threads: j.threads}
}

func (j job) levels() unpack.Levels {
	if j.hasLevels {
		return cameraLevels
	}
	return unpack.DefaultLevels()
}

func (j job) converter(kernel string) *unpack.Converter {
	defer useKernel(kernel)()
	converter := must(unpack.NewConverter(j.config()))
	check(converter.SetLevels(j.levels()) == nil, "levels", j)
	return converter
}

// useKernel forces a tier, unless name is empty, until restore is called.
func useKernel(name string) (restore func()) {
	previous := os.Getenv(dispatch.Variable)
	if name != "" {
		_ = os.Setenv(dispatch.Variable, name)
	}
	return func() { _ = os.Setenv(dispatch.Variable, previous) }
}

func (j job) newRig() *C.Rig {
	element := fmt.Sprintf("bayerunpack n-threads=%d crop-left=%d crop-right=%d crop-top=%d crop-bottom=%d %s",
		j.threads, j.crop.Left, j.crop.Right, j.crop.Top, j.crop.Bottom, levelProperties(j.levels()))
	return newRig(element, j.config().In, "video/x-bayer,format="+j.config().Out.String(), j.buffers)
}

func newRig(elements string, in unpack.Frame, outCaps string, buffers int) *C.Rig {
	inCaps := fmt.Sprintf("video/x-bayer,format=%v,width=%d,height=%d,framerate=30/1", in.Format, in.Width, in.Height)
	return C.rig_new(C.CString(elements), C.CString(inCaps), C.CString(outCaps), C.guint(buffers),
		C.gsize(max(in.Stride*in.Height, in.MinSize())))
}

// contender converts the i-th input to the i-th output.
type contender struct {
	median *float64
	run    func(i int)
}

// measure checks each contender's pixels, and then times them in turns, on the
// same buffers.
func (j job) measure() (t times) {
	defer useKernel(j.kernel)()
	config, rig := j.config(), j.newRig()
	defer C.rig_free(rig)
	inSize, want := config.In.Stride*j.height, make([]byte, config.Output().MinSize())
	srcs, dsts := make([][]byte, j.buffers), make([][]byte, j.buffers)
	for i := range srcs {
		srcs[i] = unsafe.Slice((*byte)(C.rig_input(rig, C.guint(i))), inSize)
		_, _ = rand.NewChaCha8([32]byte{}).Read(srcs[i])
		check(C.rig_push(rig, C.guint(i)) != 0, "the element's flow", j)
		dsts[i] = unsafe.Slice((*byte)(rig.last_output), len(want))
	}
	check(j.converter("reference").Convert(want, srcs[0]) == nil, "the reference", j)
	check(bytes.Equal(dsts[0], want), "the element", j)

	converter := j.converter("")
	contenders := []contender{{&t.kernel, func(i int) { check(converter.Convert(dsts[i], srcs[i]) == nil, "the kernel's status", j) }}}
	isPlain := config.In.Format.Packing == unpack.CSI2 && (j.out == "" || j.out == "16le") && !j.hasLevels && j.crop == unpack.Crop{}
	width, height, stride := C.int(j.width), C.int(j.height), C.int(config.In.Stride)
	if isPlain {
		contenders = append(contenders, contender{&t.plainLoop, func(i int) {
			C.plain_loop(C.int(config.In.Format.Depth), C.int(config.Out.Depth), cBytes(dsts[i]), cBytes(srcs[i]), width, height, stride)
		}})
	}
	for _, c := range contenders {
		clear(dsts[0])
		c.run(0)
		check(bytes.Equal(dsts[0], want), "a contender", j)
	}
	if isPlain && j.in == "10p" && j.out == "16le" && j.note == "" {
		check(C.libraw_raw10(cBytes(srcs[0]), width, height, stride, (*C.uint16_t)(unsafe.Pointer(&want[0]))) != 0, "LibRaw", j)
		contenders = append(contenders, contender{&t.libRaw, func(i int) {
			check(C.libraw_raw10(cBytes(srcs[i]), width, height, stride, nil) != 0, "LibRaw's status", j)
		}})
	}

	traffic := (inSize + len(want)) / 2
	from, to := newBuffers(j.buffers, traffic), newBuffers(j.buffers, traffic)
	defer freeBuffers(append(from, to...))
	takeTurns(j.buffers, append(contenders,
		contender{&t.memcpy, func(i int) { C.memcpy(to[i], from[i], C.size_t(traffic)) }},
		contender{&t.traffic, func(i int) { C.bare_traffic(cBytes(dsts[i]), C.size_t(len(want)), cBytes(srcs[i]), C.size_t(inSize)) }},
		contender{&t.element, func(i int) { check(C.rig_push(rig, C.guint(i)) != 0, "the element's flow", j) }},
	))
	return t
}

// takeTurns gives each contender two rotations of the buffers at a time, and
// times the second, so that none gains or loses by what another left in the cache.
func takeTurns(buffers int, contenders []contender) {
	samples := make([][]float64, len(contenders))
	for start := time.Now(); len(samples[0]) < leastRounds || time.Since(start) < timeForJob; {
		for n, c := range contenders {
			for i := range buffers {
				c.run(i)
			}
			for i := range buffers {
				before := time.Now()
				c.run(i)
				samples[n] = append(samples[n], time.Since(before).Seconds())
			}
		}
	}
	for n, c := range contenders {
		*c.median = median(samples[n])
	}
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func cBytes(b []byte) *C.uint8_t { return (*C.uint8_t)(&b[0]) }

func newBuffers(count, size int) (buffers []unsafe.Pointer) {
	for range count {
		buffers = append(buffers, C.memset(C.aligned_alloc(4096, C.size_t(size+4095)&^4095), 1, C.size_t(size)))
	}
	return buffers
}

func freeBuffers(buffers []unsafe.Pointer) {
	for _, buffer := range buffers {
		C.free(buffer)
	}
}

// timePipelines returns each pipeline's median seconds, taking turns.
func timePipelines(descriptions ...string) []float64 {
	samples := make([][]float64, len(descriptions))
	for range 5 {
		for n, description := range descriptions {
			seconds := float64(C.time_pipeline(C.CString(description)))
			if seconds < 0 {
				log.Fatalf("%s failed", description)
			}
			samples[n] = append(samples[n], seconds)
		}
	}
	medians := make([]float64, len(samples))
	for n := range samples {
		medians[n] = median(samples[n])
	}
	return medians
}
