package main

import (
	"log"
	"math"
	"slices"
)

// assemble orders a kernel's instructions and gives them registers. It prefers
// constants that stay in registers, and then the most interleaved order. move
// is the processor's copy from one register to another.
func (k *kernel) assemble(registers int, move func(to, from int) string) (prologue, loop []string) {
	var constants, work []*instruction
	uses := map[value]int{}
	for _, i := range k.body {
		for _, input := range i.inputs {
			uses[input]++
		}
		if i.isConstant {
			constants = append(constants, i)
		} else {
			work = append(work, i)
		}
	}
	slices.SortStableFunc(constants, func(a, b value) int { return uses[b] - uses[a] })
	for kept := len(constants); kept >= 0; kept-- {
		for window := 64; window > 0; window = window * 3 / 4 {
			a := allocator{move: move, holder: make([]value, registers), isReserved: make([]bool, registers)}
			if a.run(constants[:kept], reload(schedule(work, window), constants[kept:])) {
				return a.lines[:kept], a.lines[kept:]
			}
		}
	}
	log.Fatalf("%s needs more than %d registers", k.name, registers)
	return nil, nil
}

// schedule starts whichever of the next few instructions has its inputs first.
// Small cores run in order, and large ones see only so far.
func schedule(work []*instruction, window int) (ordered []*instruction) {
	const issuedEachCycle = 3
	waiting, readyAt := slices.Clone(work), map[value]int{}
	for now := 0; len(waiting) > 0; now++ {
		best, bestStart := 0, math.MaxInt
		for n, i := range waiting[:min(window, len(waiting))] {
			start := now
			for _, input := range slices.Concat(i.inputs, i.after) {
				if start = max(start, readyAt[input]); slices.Contains(waiting[:n], input) {
					start = math.MaxInt
				}
			}
			if start < bestStart {
				best, bestStart = n, start
			}
		}
		now = bestStart
		readyAt[waiting[best]] = now + issuedEachCycle*waiting[best].latency
		ordered = append(ordered, waiting[best])
		waiting = slices.Delete(waiting, best, best+1)
	}
	return ordered
}

// reload loads the constants that have no register before each use.
func reload(work []*instruction, spilled []value) (all []*instruction) {
	renamed := map[value]value{}
	for _, original := range work {
		i := *original
		i.inputs = slices.Clone(i.inputs)
		for n, input := range i.inputs {
			if slices.Contains(spilled, input) {
				again := *input
				again.isConstant = false
				all, i.inputs[n] = append(all, &again), &again
			} else if !input.isConstant {
				i.inputs[n] = renamed[input]
			}
		}
		all, renamed[original] = append(all, &i), &i
	}
	return all
}

type allocator struct {
	move       func(to, from int) string
	holder     []value // of each register
	isReserved []bool  // for pinned values
	lines      []string
}

// run reports whether the registers were enough.
func (a *allocator) run(constants, work []*instruction) bool {
	all := slices.Concat(constants, work)
	lastUse := map[value]*instruction{}
	for _, i := range all {
		for _, input := range i.inputs {
			lastUse[input] = i
		}
		if i.pinned != 0 {
			a.isReserved[i.pinned] = true
		}
	}
	for _, i := range all {
		registers := []int{0}
		for _, input := range i.inputs {
			registers = append(registers, slices.Index(a.holder, input))
		}
		release := func(inputs []value) {
			for n, input := range inputs {
				if !input.isConstant && lastUse[input] == i {
					a.holder[registers[1+n]] = nil
				}
			}
		}
		// A copy must not land on another input.
		if i.overwrites {
			release(i.inputs[:1])
		} else {
			release(i.inputs)
		}
		if !i.isStore {
			if registers[0] = a.choose(i, registers[1:]); registers[0] < 0 {
				return false
			}
		}
		if i.overwrites && registers[0] != registers[1] {
			a.lines = append(a.lines, a.move(registers[0], registers[1]))
		}
		release(i.inputs)
		if !i.isStore {
			a.holder[registers[0]] = i
		}
		if text := i.text(registers); text != "" {
			a.lines = append(a.lines, text)
		}
	}
	return true
}

func (a *allocator) choose(i *instruction, inputs []int) int {
	switch {
	case i.pinned != 0:
		return i.pinned
	case i.overwrites && a.holder[inputs[0]] == nil:
		return inputs[0]
	}
	for register, holder := range a.holder {
		if holder == nil && !a.isReserved[register] {
			return register
		}
	}
	return -1
}
