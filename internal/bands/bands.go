// Package bands shares the rows of a frame among goroutines, with no allocation
// for each frame. It is plain Go.
package bands

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// Under this many pixels a thread, waking one costs more than it saves.
	minThreadPixels = 1 << 18
	// Several bands a thread even out late starts and unequal cores.
	bandsPerThread = 32
	// Helpers finish within a band of the caller, which is sooner than a
	// sleeping thread can be woken. So the caller spins for this long first.
	maxSpin = 200 * time.Microsecond
)

// Config describes the work on a frame.
type Config struct {
	Width, Height int
	// Threads is the most goroutines; 0 means 1. A small frame takes fewer.
	Threads int
	// Every band starts on a multiple of RowMultiple; 0 means 1.
	RowMultiple int
}

// Worker does the rows from first up to, but not including, end. One goroutine
// calls it at a time, so it may have scratch memory of its own. Most of its bands
// start where its last one ended.
type Worker func(first, end int)

// Team runs workers over frames of one size. It must not be used by several
// goroutines at once. It holds nothing that needs closing: its goroutines end
// with each frame.
type Team struct {
	height, bandRows int
	own              Worker
	// helpers are bound once, so that starting a goroutine allocates nothing.
	helpers []func()

	shares  shares
	running sync.WaitGroup
	busy    atomic.Int32 // running again, for spinning on
}

// NewTeam calls newWorker once for each goroutine that the frame is worth. A
// lone worker gets the whole frame as one band.
func NewTeam(config Config, newWorker func() Worker) *Team {
	t := &Team{height: config.Height, bandRows: config.Height, own: newWorker()}
	threads := min(config.Threads, runtime.GOMAXPROCS(0), config.Width*config.Height/minThreadPixels)
	if threads > 1 {
		multiple := max(1, config.RowMultiple)
		step := threads * bandsPerThread * multiple
		t.bandRows = (config.Height + step - 1) / step * multiple
	}
	t.shares.runs = make([]run, max(1, threads))
	for i := range threads - 1 {
		worker := newWorker()
		t.helpers = append(t.helpers, func() {
			t.takeBands(1+i, worker)
			t.busy.Add(-1)
			t.running.Done()
		})
	}
	return t
}

// Size returns the number of workers.
func (t *Team) Size() int { return 1 + len(t.helpers) }

// Run has every row done once, and returns when all are. The caller's goroutine
// is one of the workers.
func (t *Team) Run() {
	t.shares.reset((t.height + t.bandRows - 1) / t.bandRows)
	t.running.Add(len(t.helpers))
	t.busy.Store(int32(len(t.helpers)))
	for _, help := range t.helpers {
		go help()
	}
	t.takeBands(0, t.own)
	if t.busy.Load() > 0 {
		for start := time.Now(); t.busy.Load() > 0 && time.Since(start) < maxSpin; {
			continue
		}
	}
	t.running.Wait()
}

func (t *Team) takeBands(number int, worker Worker) {
	for {
		band, ok := t.shares.take(number)
		if !ok {
			return
		}
		first := band * t.bandRows
		worker(first, min(first+t.bandRows, t.height))
	}
}
