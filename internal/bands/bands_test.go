package bands

import (
	"runtime"
	"slices"
	"testing"
)

func TestEveryRowIsDoneOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, c := range []struct {
		config  Config
		workers int
	}{
		{Config{Width: 4000, Height: 3001}, 1},
		{Config{Width: 640, Height: 480, Threads: 8}, 1},
		{Config{Width: 4000, Height: 3001, Threads: 3}, 3},
		{Config{Width: 4000, Height: 3001, Threads: 8, RowMultiple: 32}, 4},
		{Config{Width: 32768, Height: 17, Threads: 2, RowMultiple: 64}, 2},
	} {
		visits := make([]int, c.config.Height)
		team := NewTeam(c.config, func() Worker {
			return func(first, end int) {
				if first%max(1, c.config.RowMultiple) != 0 {
					t.Errorf("%+v: a band starts at row %d", c.config, first)
				}
				for y := first; y < end; y++ {
					visits[y]++
				}
			}
		})
		team.Run()
		team.Run()
		if team.Size() != c.workers || slices.Min(visits) != 2 || slices.Max(visits) != 2 {
			t.Errorf("%+v: %d workers did each row %d to %d times in two frames",
				c.config, team.Size(), slices.Min(visits), slices.Max(visits))
		}
	}
}
