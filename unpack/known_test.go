package unpack

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var knownAnswers = []struct {
	layout, hex string
	samples     []int
}{
	{"", "123456", []int{0x12, 0x34, 0x56}},
	{"10p", "123456789a", []int{74, 210, 345, 482}},
	{"12p", "123456789abc", []int{294, 837, 1932, 2475}},
	{"14p", "123456789abcde", []int{1178, 3378, 5547, 7735}},
	{"10lsb", "123456789a", []int{18, 397, 901, 617}},
	{"12lsb", "123456789abc", []int{1042, 1379, 2680, 3017}},
	{"14lsb", "123456789abcde", []int{13330, 8536, 2471, 14255}},
	{"10msb", "123456789a", []int{72, 837, 414, 154}},
	{"12msb", "123456789abc", []int{291, 1110, 1929, 2748}},
	{"14msb", "123456789abcde", []int{1165, 1383, 8810, 15582}},
	{"10gige", "123456789abc", []int{72, 347, 482, 753}},
	{"12gige", "123456789abc", []int{292, 1379, 1930, 3017}},
	{"10le", "12f4", []int{0x012}},
	{"12be", "f234", []int{0x234}},
	{"16le", "1234", []int{0x3412}},
	{"16be", "1234", []int{0x1234}},
	{"16comp1", "123456789abcdef0", []int{29824, 38528, 35328, 39680, 36096, 42624, 35584, 49792}},
	{"16comp1", "1034567899bcdef0", []int{5520, 20288, 6208, 20864, 6304, 22336, 6240, 25920}},
	{"16comp1", "133456789bbcde70", []int{7168, 19968, 10240, 14848, 25344, 26624, 23040, 7680}},
}

func unpackRow(t *testing.T, format Format, width int, row []byte) []byte {
	out := Format{format.Order, max(format.Depth, 10), LittleEndian}
	return mustConvert(t, mustPlan(t, Config{In: Frame{Format: format, Width: width, Height: 1}, Out: out}), row)
}

func TestKnownAnswers(t *testing.T) {
	forEachTier(t, func(t *testing.T) {
		for _, known := range knownAnswers {
			format := mustParse(t, "rggb"+known.layout)
			row, _ := hex.DecodeString(known.hex)
			want := slices.Clone(known.samples)
			for i := range want {
				want[i] <<= max(0, 10-format.Depth)
			}
			// Repeating the bytes takes them through every lane of a vector.
			got := unpackRow(t, format, 33*len(want), bytes.Repeat(row, 33))
			if !bytes.Equal(got, bytes.Repeat(wordsOf(want...), 33)) {
				t.Errorf("%v %s: got % x, want %v", format, known.hex, got, want)
			}
		}
	})
}

func TestKnownAnswersIPU3(t *testing.T) {
	row := make([]byte, 64)
	for i := range row {
		row[i] = byte(0x11 + i)
	}
	forEachTier(t, func(t *testing.T) {
		got := unpackRow(t, mustParse(t, "bggr10ipu3"), 50, row)
		for x, want := range map[int]uint16{0: 529, 1: 196, 24: 47, 25: 561} {
			if word(got, x) != want {
				t.Errorf("sample %d is %d, want %d", x, word(got, x), want)
			}
		}
	})
}

func TestRealGigEFramesMatchTheVendorsExport(t *testing.T) {
	folder := os.Getenv("BAYER_CAPTURES")
	if folder == "" {
		t.Skip("BAYER_CAPTURES is not set")
	}
	dump, err := os.ReadFile(filepath.Join(folder, "mono12gige_200x220_10frames.raw"))
	if err != nil {
		t.Fatal(err)
	}
	in := Frame{Format: mustParse(t, "mono12gige"), Width: 200, Height: 220, Stride: 320}
	converter, hash := mustPlan(t, Config{In: in, Out: mustParse(t, "mono16le")}), sha256.New()
	for frame := range slices.Chunk(dump, 71040) {
		hash.Write(mustConvert(t, converter, frame))
	}
	if got := hex.EncodeToString(hash.Sum(nil)); got != "dedad9e1ac2cb84b9bb96e641e9d86b96cb4d7259a2572a9faddc4088d05423d" {
		t.Errorf("got %s", got)
	}
}

func TestPacksKnownAnswers(t *testing.T) {
	// Bits that hold no sample are written as zero.
	unusedCleared := map[string]string{"10gige": "1230567812bc", "10le": "1200", "12be": "0234"}
	for _, known := range knownAnswers {
		format := mustParse(t, "mono"+known.layout)
		if format.Packing == Comp1 || format.Packing == Byte {
			continue
		}
		want, found := unusedCleared[known.layout]
		if !found {
			want = known.hex
		}
		in := Frame{Format: Format{Mono, format.Depth, LittleEndian}, Width: 33 * len(known.samples), Height: 1}
		forEachTier(t, func(t *testing.T) {
			got := mustConvert(t, mustPlan(t, Config{In: in, Out: format}), bytes.Repeat(wordsOf(known.samples...), 33))
			if hex.EncodeToString(got) != strings.Repeat(want, 33) {
				t.Errorf("%v: got %x, want %s repeated", format, got, want)
			}
		})
	}
}

func TestPackingLeavesUnusedBitsZero(t *testing.T) {
	group := append(bytes.Repeat([]byte{0xff}, 31), 0x03)
	want := slices.Concat(group, []byte{0xff, 0x03}, make([]byte, 30))
	config := Config{In: Frame{Format: mustParse(t, "mono16le"), Width: 26, Height: 1}, Out: mustParse(t, "mono10ipu3")}
	if got := mustConvert(t, mustPlan(t, config), bytes.Repeat([]byte{0xff}, 200)); !bytes.Equal(got, want) {
		t.Errorf("got % x, want % x", got, want)
	}
}
