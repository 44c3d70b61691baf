// Command go-unpack prints the first samples of a RAW10 dump, from a module of
// its own and without GStreamer or cgo.
package main

import (
	"encoding/binary"
	"flag"
	"fmt"
	"log"
	"os"

	"bayerunpack/unpack"
)

func main() {
	in := unpack.Frame{Format: unpack.Format{Order: unpack.RGGB, Depth: 10, Packing: unpack.CSI2}}
	flag.IntVar(&in.Width, "width", 0, "pixels in a row")
	flag.IntVar(&in.Height, "height", 0, "rows")
	flag.IntVar(&in.Stride, "stride", 0, "bytes from one row to the next (0 = unpadded)")
	flag.Parse()

	config := unpack.Config{In: in, Out: unpack.Format{Order: unpack.RGGB, Depth: 10, Packing: unpack.LittleEndian}}
	converter, err := unpack.NewConverter(config)
	if err != nil {
		log.Fatal(err)
	}
	packed, err := os.ReadFile(flag.Arg(0))
	if err != nil {
		log.Fatal(err)
	}
	words := make([]byte, config.Output().MinSize())
	if err := converter.Convert(words, packed); err != nil {
		log.Fatal(err)
	}
	var samples []any
	for x := range min(4, in.Width) {
		samples = append(samples, binary.LittleEndian.Uint16(words[2*x:]))
	}
	fmt.Println(samples...)
}
