package naming

import (
	"cmp"
	"slices"

	"bayerunpack/unpack"
)

// Outputs returns the entries of one order, the best for input of that depth
// first: its own depth, then ever deeper ones, then ever shallower ones.
func (t Table) Outputs(order unpack.Order, depth int) Table {
	return t.ranked(order, func(format unpack.Format) int { return loss(depth, format.Depth) })
}

// Sources returns the entries of one order, the best for making out first:
// that format itself, which needs no work, then as Outputs ranks them.
func (t Table) Sources(order unpack.Order, out unpack.Format) Table {
	return t.ranked(order, func(format unpack.Format) int {
		if format == out {
			return -1
		}
		return loss(out.Depth, format.Depth)
	})
}

// FirstOfEachOrder returns one entry for each order in the table.
func (t Table) FirstOfEachOrder() Table {
	var seen [unpack.Mono + 1]bool
	return t.Where(func(entry Entry) bool {
		isFirst := !seen[entry.Format.Order]
		seen[entry.Format.Order] = true
		return isFirst
	})
}

func loss(from, to int) int {
	if to >= from {
		return to - from
	}
	return 16 + from - to
}

// ranked keeps the table's order among equals, which puts le before be.
func (t Table) ranked(order unpack.Order, cost func(unpack.Format) int) Table {
	table := t.Where(func(entry Entry) bool { return entry.Format.Order == order })
	slices.SortStableFunc(table, func(a, b Entry) int { return cmp.Compare(cost(a.Format), cost(b.Format)) })
	return table
}
