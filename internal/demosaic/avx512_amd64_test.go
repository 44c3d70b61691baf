//go:build !purego

package demosaic

import (
	"encoding/binary"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unsafe"
)

// No emulator that Debian has runs AVX-512. So this interprets the text of those kernels, on the
// real buffers. It runs on every processor, or a new instruction would fail only on those without AVX-512.
func TestInterpretedAVX512MatchesTheReference(t *testing.T) {
	if testing.Short() {
		t.Skip("-short is set")
	}
	p := parseProgram(string(must(os.ReadFile("generated_avx512_amd64.s"))))
	narrow, wide := p.interpret(avx512Tier.narrow), p.interpret(avx512Tier.wide)
	defer func(native []tier) { tiers = native }(tiers)
	tiers = []tier{x86Tier(avx512Tier.name, avx512Tier.vectorBytes, narrow, wide, narrow, avx512Tier.window), tiers[len(tiers)-1]}
	buffers, random := newGuardedBuffers(t), seeded(8)
	for round := 0; len(p.unrun) > 0 || round < 2; round++ {
		if round == 400 {
			t.Fatalf("nothing ran %v", p.unrun)
		}
		for out := range formats {
			if config := randomConfig(random, Format(out)); round < 2 || config.In.Width*config.In.Height < 100 {
				buffers.checkTiers(t, random, config)
			}
		}
	}
}

type vector [64]byte

type processor struct {
	scalars map[string]*int64
	vectors [32]vector
	mask    uint64
}

// operand is a scalar, a vector's first bytes, an immediate, or memory.
type operand struct {
	scalar, index *int64
	number, scale int64
	vector        *vector
	bytes         int
	isMemory      bool
}

func (o operand) address() int64 { return *o.scalar + o.number + *o.index*o.scale }

// span returns the bytes that an operand stands for.
func (o operand) span(bytes int) []byte {
	if o.isMemory {
		return unsafe.Slice((*byte)(unsafe.Add(nil, o.address())), bytes)
	}
	return o.vector[:bytes]
}

type program struct {
	processor
	data      map[string][]byte
	functions map[string][]string
	unrun     map[string]bool
}

func parseProgram(text string) *program {
	p := &program{data: map[string][]byte{}, functions: map[string][]string{}, unrun: map[string]bool{}}
	p.scalars = map[string]*int64{}
	for _, m := range regexp.MustCompile(`DATA (\w+)<>\+\d+\(SB\)/(\d), \$(\w+)`).FindAllStringSubmatch(text, -1) {
		word := binary.LittleEndian.AppendUint64(nil, must(strconv.ParseUint(m[3], 0, 64)))
		p.data[m[1]] = append(p.data[m[1]], word[:must(strconv.Atoi(m[2]))]...)
	}
	for _, m := range regexp.MustCompile(`(?s)TEXT ·(\w+)[^\n]*\n(.*?)\tRET`).FindAllStringSubmatch(text, -1) {
		p.functions[m[1]] = strings.Split(m[2], "\n")
	}
	return p
}

func (p *program) interpret(native *kernels) *kernels {
	var interpreted kernels
	for s, k := range native {
		if k == nil {
			continue
		}
		name := runtime.FuncForPC(reflect.ValueOf(k).Pointer()).Name()
		name = name[strings.LastIndex(name, "avx512"):]
		lines := p.functions[name]
		start := slices.Index(lines, "loop:")
		prologue, loop := p.compile(lines[:start]), p.compile(lines[start+1:])
		argument, counter := p.scalar("FP"), p.scalar("CX")
		p.unrun[name], interpreted[s] = true, func(c *call) {
			delete(p.unrun, name)
			*argument = int64(uintptr(unsafe.Pointer(c)))
			for steps := prologue; len(steps) > 0; steps = loop {
				for _, step := range steps {
					step()
				}
				if *counter >= 0 {
					break
				}
			}
		}
	}
	return &interpreted
}

func (p *program) scalar(name string) *int64 {
	if p.scalars[name] == nil {
		p.scalars[name] = new(int64)
	}
	return p.scalars[name]
}

var (
	vectorName = regexp.MustCompile(`^([XYZ])(\d+)$`)
	memoryName = regexp.MustCompile(`^\(?(?:([a-zA-Z]+)_(\w+)\+?)?(-?\d*)\)?\((\w+)\)(?:\((\w+)\*(\d)\))?$`)
	structs    = map[string]reflect.Type{
		"call": reflect.TypeFor[call](), "constants": reflect.TypeFor[constants](), "rowLayout": reflect.TypeFor[rowLayout](),
	}
)

func (p *program) operand(text string) operand {
	number := func(digits string) int64 { n, _ := strconv.ParseInt(digits, 0, 64); return n }
	if name, ok := strings.CutSuffix(text, "<>(SB)"); ok {
		return operand{isMemory: true, scalar: new(int64), index: new(int64), number: int64(uintptr(unsafe.Pointer(&p.data[name][0])))}
	}
	if m := vectorName.FindStringSubmatch(text); m != nil {
		return operand{vector: &p.vectors[number(m[2])], bytes: 16 << (m[1][0] - 'X')}
	}
	if m := memoryName.FindStringSubmatch(text); m != nil {
		field := reflect.StructField{}
		if m[1] != "" {
			field, _ = structs[m[1]].FieldByName(m[2])
		}
		return operand{isMemory: true, scalar: p.scalar(m[4]), index: p.scalar(m[5]), scale: number(m[6]), number: int64(field.Offset) + number(m[3])}
	}
	if text == "c+0(FP)" {
		text = "FP"
	}
	return operand{scalar: p.scalar(text), number: number(strings.TrimPrefix(text, "$"))}
}

func (p *program) compile(lines []string) (steps []func()) {
	for _, line := range lines {
		mnemonic, rest, _ := strings.Cut(strings.TrimSpace(line), " ")
		if slices.Contains([]string{"", "PCALIGN", "PREFETCHT1", "JLT", "VZEROUPPER"}, mnemonic) {
			continue
		}
		var operands []operand
		for _, text := range strings.Split(rest, ", ") {
			operands = append(operands, p.operand(text))
		}
		step := scalarStep(mnemonic, operands[0], operands[len(operands)-1])
		if step == nil {
			step = p.vectorStep(mnemonic, operands)
		}
		if step == nil {
			panic(fmt.Sprintf("%s is not known", line))
		}
		steps = append(steps, step)
	}
	return steps
}

func scalarStep(mnemonic string, from, to operand) func() {
	switch bytes := map[string]int{"MOVQ": 8, "MOVL": 4, "MOVWLZX": 2}[mnemonic]; {
	case bytes > 0 && from.isMemory:
		return func() { *to.scalar = lane(from.span(bytes), bytes, 0) }
	case bytes > 0:
		return func() { *to.scalar = *from.scalar }
	}
	return map[string]func(){
		"LEAQ": func() { *to.scalar = from.address() },
		"ADDQ": func() { *to.scalar += from.number },
		"NEGQ": func() { *to.scalar = -*to.scalar },
	}[mnemonic]
}
