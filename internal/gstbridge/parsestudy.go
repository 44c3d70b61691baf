package gstbridge

// #include "parse.h"
import "C"

import (
	"cmp"
	"fmt"
	"io"
	"runtime/cgo"
	"runtime/debug"
	"sync"
	"unsafe"
)

// Study is plain Go code that reads the file upstream. It runs on a goroutine of
// its own, and must change and post nothing. What it returns then runs on the
// streaming thread, unless a read failed.
type Study func(file io.ReaderAt) (conclude func())

// A pull costs two changes of thread, so small reads share blocks.
const studyBlock, maxStudyBlocks = 64 << 10, 256

// studyRun keeps upstream off the Go stack: each read waits while the streaming
// thread, back in C, pulls for it.
type studyRun struct {
	wanted chan int64 // closed when the study is over
	pulled chan []byte

	sync.Mutex
	blocks   map[int64][]byte
	refusal  error
	fault    error
	conclude func()
}

func (s Study) start() C.uintptr_t {
	run := &studyRun{wanted: make(chan int64), pulled: make(chan []byte), blocks: map[int64][]byte{}}
	go func() {
		defer close(run.wanted)
		defer func() {
			if fault := recover(); fault != nil {
				run.fault = fmt.Errorf("%v\n%s", fault, debug.Stack())
			}
		}()
		run.conclude = s(run)
	}()
	return C.uintptr_t(cgo.NewHandle(run))
}

func (r *studyRun) block(start int64) []byte {
	block, ok := r.blocks[start]
	if !ok {
		if len(r.blocks) == maxStudyBlocks {
			clear(r.blocks)
		}
		r.wanted <- start
		block = <-r.pulled
		r.blocks[start] = block
	}
	return block
}

func (r *studyRun) ReadAt(into []byte, at int64) (n int, err error) {
	r.Lock()
	defer r.Unlock()
	for n < len(into) && r.refusal == nil {
		skip := (at + int64(n)) % studyBlock
		block := r.block(at + int64(n) - skip)
		if skip < 0 || skip >= int64(len(block)) {
			return n, cmp.Or(r.refusal, io.EOF)
		}
		n += copy(into[n:], block[skip:])
	}
	return n, r.refusal
}

//export bridgeStudyWants
func bridgeStudyWants(handle C.uintptr_t, offset *C.guint64, size *C.guint) C.gboolean {
	start, goesOn := <-cgo.Handle(handle).Value().(*studyRun).wanted
	*offset, *size = C.guint64(start), studyBlock
	return gBoolean(goesOn)
}

//export bridgeStudyGets
func bridgeStudyGets(handle C.uintptr_t, data *C.guint8, size C.gsize, flow C.GstFlowReturn) {
	run := cgo.Handle(handle).Value().(*studyRun)
	run.refusal = flowError(flow)
	run.pulled <- C.GoBytes(unsafe.Pointer(data), C.int(size))
}

//export bridgeStudyEnd
func bridgeStudyEnd(parse *C.GstBaseParse, handle C.uintptr_t) C.GstFlowReturn {
	defer cgo.Handle(handle).Delete()
	run := cgo.Handle(handle).Value().(*studyRun)
	_, e := instance[Parser](parse)
	return e.call(func() error {
		if run.fault != nil {
			panic(run.fault)
		}
		if run.refusal == nil {
			run.conclude()
		}
		return run.refusal
	})
}
