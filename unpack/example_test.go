package unpack_test

import (
	"encoding/binary"
	"fmt"
	"log"

	"bayerunpack/unpack"
)

// One padded row of CSI-2 RAW10 becomes 16-bit words.
func Example() {
	config := unpack.Config{
		In: unpack.Frame{
			Format: unpack.Format{Order: unpack.RGGB, Depth: 10, Packing: unpack.CSI2},
			Width:  4, Height: 1, Stride: 8,
		},
		Out: unpack.Format{Order: unpack.RGGB, Depth: 10, Packing: unpack.LittleEndian},
	}
	converter, err := unpack.NewConverter(config)
	if err != nil {
		log.Fatal(err)
	}
	dst := make([]byte, config.Output().MinSize())
	if err := converter.Convert(dst, []byte{0x12, 0x34, 0x56, 0x78, 0x9a, 0, 0, 0}); err != nil {
		log.Fatal(err)
	}
	for i := 0; i < len(dst); i += 2 {
		fmt.Print(binary.LittleEndian.Uint16(dst[i:]), " ")
	}
	// Output: 74 210 345 482
}

func ExampleConverter_SetLevels() {
	grey := unpack.Format{Order: unpack.Mono, Depth: 8}
	converter, err := unpack.NewConverter(unpack.Config{In: unpack.Frame{Format: grey, Width: 3, Height: 1}, Out: grey})
	if err != nil {
		log.Fatal(err)
	}
	levels := unpack.DefaultLevels()
	levels.Black, levels.White, levels.Gamma = 16<<8, 116<<8, 2
	if err := converter.SetLevels(levels); err != nil {
		log.Fatal(err)
	}
	dst := make([]byte, 3)
	if err := converter.Convert(dst, []byte{16, 20, 200}); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d\n", dst)
	// Output: [0 51 255]
}

func ExampleParseFormat() {
	format, err := unpack.ParseFormat("bggr12p")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(format.Order, format.Depth, format.RowBytes(4056))
	// Output: bggr 12 6084
}

func ExampleCrop_Order() {
	fmt.Println(unpack.Crop{Left: 1}.Order(unpack.RGGB))
	// Output: grbg
}
