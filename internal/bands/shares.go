package bands

import "sync"

// shares deals out bands. Each worker goes down a run of its own, and then takes
// over the lower half of the longest that is left. So most bands follow on from
// the worker's last, and yet a slow core holds nobody up for more than one.
type shares struct {
	lock sync.Mutex
	runs []run // one for each worker
}

// run is the bands from next up to end.
type run struct{ next, end int }

func (r run) length() int { return r.end - r.next }

func (s *shares) reset(bands int) {
	for i := range s.runs {
		s.runs[i] = run{bands * i / len(s.runs), bands * (i + 1) / len(s.runs)}
	}
}

func (s *shares) take(worker int) (band int, ok bool) {
	s.lock.Lock()
	defer s.lock.Unlock()
	own := &s.runs[worker]
	if own.length() == 0 {
		longest := own
		for i := range s.runs {
			if s.runs[i].length() > longest.length() {
				longest = &s.runs[i]
			}
		}
		if longest == own {
			return 0, false
		}
		*own = run{longest.next + longest.length()/2, longest.end}
		longest.end = own.next
	}
	own.next++
	return own.next - 1, true
}
