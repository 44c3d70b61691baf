//go:build bench

package main

/*
#cgo CXXFLAGS: -isystem /usr/include/opencv4
#cgo LDFLAGS: -lopencv_imgproc -lopencv_core
#include "contenders.h"
*/
import "C"

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"unsafe"

	"bayerunpack/internal/demosaic"
	"bayerunpack/internal/probe/scene"
	"bayerunpack/unpack"
)

// route is a way from raw frames to something else.
type route struct {
	elements string // none for OpenCV
	in       unpack.Frame
	outCaps  string
	kernel   string
	hasScene bool // else noise
	// verify, if set, reports whether the first frame came out right.
	verify func(dst, src []byte) bool
}

// race is a row of a table: our route, timed in turns with another.
type race struct {
	name, against string
	ours, theirs  route
	// must and aim are ratios of time a pixel; 0 for none.
	must, aim float64
}

// picture is a job for bayerconvert.
type picture struct {
	demosaic.Config
	demosaic.Look
	kernel string
}

var (
	cameraLevels = unpack.Levels{Black: 4096, White: 65535, Gain: 1.2, RedGain: 1.9, BlueGain: 1.6, Gamma: 2.2}
	cameraMatrix = [3][3]float64{{1.6, -0.4, -0.2}, {-0.3, 1.5, -0.2}, {0.05, -0.65, 1.6}}
)

func levelProperties(l unpack.Levels) string {
	return fmt.Sprintf("black-level=%d gain=%g red-gain=%g blue-gain=%g gamma=%g", l.Black, l.Gain, l.RedGain, l.BlueGain, l.Gamma)
}

// newPicture is RAW12 with levels to NV12 on one thread, after some changes.
func newPicture(changes ...func(*picture)) picture {
	in := unpack.Frame{Format: must(unpack.ParseFormat("rggb12p")), Width: 4056, Height: 3040}
	p := picture{Config: demosaic.Config{In: in, Out: demosaic.NV12, BT709: true, Threads: 1}, Look: demosaic.Look{Levels: cameraLevels}}
	for _, change := range changes {
		change(&p)
	}
	return p
}

func (p picture) caps() string {
	width, height := p.Size()
	caps := fmt.Sprintf("video/x-raw,format=%v,width=%d,height=%d", p.Out, width, height)
	if p.Out == demosaic.NV12 || p.Out == demosaic.YUY2 {
		caps += ",colorimetry=bt709"
	}
	return caps
}

func (p picture) route() route {
	elements := fmt.Sprintf("bayerconvert n-threads=%d white-balance=manual %s", p.Threads, levelProperties(p.Levels))
	if p.Method == demosaic.Bilinear {
		elements += " method=bilinear"
	}
	if m := p.Matrix; m != [3][3]float64{} {
		row := func(i int) string { return fmt.Sprintf("<%f,%f,%f>", m[i][0], m[i][1], m[i][2]) }
		elements += fmt.Sprintf(" color-matrix=<%s,%s,%s>", row(0), row(1), row(2))
	}
	verify := func(dst, src []byte) bool { return bytes.Equal(dst, p.expected(src, len(dst))) }
	return route{elements: elements, in: p.In, outCaps: p.caps(), kernel: p.kernel, verify: verify}
}

// expected is the portable kernels' picture, in rows without padding.
func (p picture) expected(src []byte, size int) []byte {
	defer useKernel("portable")()
	converter, want := must(demosaic.NewConverter(p.CutToShape())), make([]byte, size)
	width, height := p.Size()
	planes := [3]demosaic.Plane{{Data: want, Stride: size / height}}
	if p.Out == demosaic.NV12 {
		planes = [3]demosaic.Plane{{Data: want, Stride: width}, {Data: want[width*height:], Stride: width}}
	}
	check(converter.SetLook(p.Look) == nil && converter.Convert(planes, src) == nil, "the portable kernels", p)
	return want
}

func (p picture) byBayer2RGB() route {
	elements := "bayerunpack n-threads=1 " + levelProperties(p.Levels) + " ! video/x-bayer,format=rggb ! bayer2rgb ! videoconvert"
	return route{elements: elements, in: p.In, outCaps: p.caps()}
}

// byOpenCV may round the other way, and has borders of its own.
func (p picture) byOpenCV() route {
	return route{in: p.In, verify: func(dst, src []byte) bool {
		want, row := p.expected(src, len(dst)), 3*p.In.Width
		for i := row; i < len(dst)-row; i++ {
			if x := i % row / 3; x > 0 && x < p.In.Width-1 && max(dst[i], want[i])-min(dst[i], want[i]) > 1 {
				return false
			}
		}
		return true
	}}
}

func (r route) frame() []byte {
	if r.hasScene {
		return scene.Dump{Frame: r.in, Black: 1.0 / 16}.Bytes()
	}
	noise := make([]byte, r.in.MinSize())
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise)
	return noise
}

// start returns the route as a contender, with its own buffers.
func (r route) start(buffers int) (run func(i int), stop func()) {
	defer useKernel(r.kernel)()
	size := r.in.MinSize()
	var input func(i int) unsafe.Pointer
	var firstOutput func() []byte
	if r.elements == "" {
		srcs, dsts := newBuffers(buffers, size), newBuffers(buffers, 3*size)
		input, stop = func(i int) unsafe.Pointer { return srcs[i] }, func() { freeBuffers(append(srcs, dsts...)) }
		run = func(i int) {
			C.opencv_bilinear((*C.uint8_t)(dsts[i]), (*C.uint8_t)(srcs[i]), C.int(r.in.Width), C.int(r.in.Height))
		}
		firstOutput = func() []byte { return unsafe.Slice((*byte)(dsts[0]), 3*size) }
	} else {
		rig := newRig(r.elements, r.in, r.outCaps, buffers)
		input, stop = func(i int) unsafe.Pointer { return unsafe.Pointer(C.rig_input(rig, C.guint(i))) }, func() { C.rig_free(rig) }
		run = func(i int) { check(C.rig_push(rig, C.guint(i)) != 0, "the flow", r.elements) }
		firstOutput = func() []byte { return unsafe.Slice((*byte)(rig.last_output), rig.last_size) }
	}
	frame := r.frame()
	for i := range buffers {
		copy(unsafe.Slice((*byte)(input(i)), size), frame)
	}
	run(0)
	check(r.verify == nil || r.verify(firstOutput(), unsafe.Slice((*byte)(input(0)), size)), "the first frame", r)
	return run, stop
}

// measure returns each route's median seconds a frame.
func (r race) measure() (ours, theirs float64) {
	buffers := 8
	if r.ours.in.Width > 8000 {
		buffers = 2
	}
	runOurs, stopOurs := r.ours.start(buffers)
	defer stopOurs()
	runTheirs, stopTheirs := r.theirs.start(buffers)
	defer stopTheirs()
	takeTurns(buffers, []contender{{&ours, runOurs}, {&theirs, runTheirs}})
	return ours, theirs
}
