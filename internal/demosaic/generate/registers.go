package main

import (
	"log"
	"math"
	"slices"
	"strings"
)

// registerFile is a processor's vector registers.
type registerFile struct {
	count int
	move  func(to, from int) string
	// spill, unless it is nil, returns the n-th place for a constant that has no
	// register: how to store it there, and how to load it.
	spill func(n int, constant value) (store, load value)
	// window is the most instructions to interleave.
	window          int
	issuedEachCycle int
}

// assemble orders a kernel's instructions and gives them registers. It prefers
// constants that stay in registers, and then the most interleaved order.
func (k *kernel) assemble(file registerFile) (prologue, loop []string) {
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
	work = foldLoads(work, uses)
	for kept := len(constants); kept >= 0; kept-- {
		var before []*instruction
		loads := map[value]value{}
		for n, constant := range constants[kept:] {
			if loads[constant] = constant; file.spill != nil {
				brief := *constant
				brief.isConstant = false
				store, load := file.spill(n, &brief)
				before, loads[constant] = append(before, &brief, store), load
			}
		}
		before = append(before, constants[:kept]...)
		for window := file.window; window > 0; window = window * 3 / 4 {
			a := allocator{move: file.move, holder: make([]value, file.count), isReserved: make([]bool, file.count)}
			if a.run(before, reload(schedule(work, window, file.issuedEachCycle), loads)) {
				return a.lines[:len(before)], a.lines[len(before):]
			}
		}
	}
	log.Fatalf("%s needs more than %d registers", k.name, file.count)
	return nil, nil
}

// fold has an instruction read an input from memory, and reports whether it can.
func (i *instruction) fold(input value, address string) bool {
	n := slices.Index(i.inputs, input)
	if address == "" || i.mayBeMemory == 0 || n+1 != i.mayBeMemory && !i.commutes {
		return false
	}
	text, position := i.text, i.mayBeMemory
	i.inputs, i.mayBeMemory = slices.Delete(slices.Clone(i.inputs), n, n+1), 0
	i.text = func(registers []int) string {
		return strings.NewReplacer("Y99", address, "Z99", address).Replace(text(slices.Insert(slices.Clone(registers), position, 99)))
	}
	return true
}

// foldLoads drops the loads whose one user can read memory itself.
func foldLoads(work []*instruction, uses map[value]int) []*instruction {
	isFolded := map[value]bool{}
	for _, i := range work {
		for _, input := range slices.Backward(i.inputs) {
			if uses[input] == 1 && i.fold(input, input.address) {
				isFolded[input], i.latency = true, i.latency+input.latency
			}
		}
	}
	return slices.DeleteFunc(work, func(i value) bool { return isFolded[i] })
}

// schedule starts whichever of the next few instructions has its inputs first.
// Small cores run in order, and large ones see only so far. A lone multiplier
// is the scarcest unit, so its work is worth a short wait.
func schedule(work []*instruction, window, issuedEachCycle int) (ordered []*instruction) {
	const multiplierLead = 3
	waiting, readyAt := slices.Clone(work), map[value]int{}
	multiplierFree := 0
	for now := 0; len(waiting) > 0; now++ {
		best, bestStart := 0, math.MaxInt
		for n, i := range waiting[:min(window, len(waiting))] {
			start := now
			if i.multiplies > 0 {
				start = max(now, multiplierFree)
			}
			for _, input := range slices.Concat(i.inputs, i.after) {
				if start = max(start, readyAt[input]); slices.Contains(waiting[:n], input) {
					start = math.MaxInt
				}
			}
			lead := 0
			if i.multiplies > 0 && waiting[best].multiplies == 0 {
				lead = multiplierLead
			}
			if start < math.MaxInt && start-lead < bestStart {
				best, bestStart = n, start
			}
		}
		if now = bestStart + waiting[best].extraSlots; waiting[best].multiplies > 0 {
			multiplierFree = now + issuedEachCycle*waiting[best].multiplies
		}
		readyAt[waiting[best]] = now + issuedEachCycle*waiting[best].latency
		ordered = append(ordered, waiting[best])
		waiting = slices.Delete(waiting, best, best+1)
	}
	return ordered
}

// reload loads the constants that have no register at each use.
func reload(work []*instruction, loads map[value]value) (all []*instruction) {
	renamed := map[value]value{}
	for _, original := range work {
		i := *original
		for _, input := range original.inputs {
			if load := loads[input]; load != nil {
				i.fold(input, load.address)
			}
		}
		i.inputs = slices.Clone(i.inputs)
		for n, input := range i.inputs {
			if load := loads[input]; load != nil {
				again := *load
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
