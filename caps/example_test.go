package caps_test

import (
	"fmt"
	"log"

	"bayerunpack/caps"
	"bayerunpack/unpack"
)

// A sample from an appsink becomes one byte a pixel.
func Example() {
	sampleCaps := "video/x-bayer, format=(string)rggb10p, width=(int)4, height=(int)2, framerate=(fraction)30/1, stride=(int)8"
	sampleBytes := []byte{10, 20, 30, 40, 0xff, 0, 0, 0, 50, 60, 70, 80, 0xff, 0, 0, 0}

	frame, err := caps.ParseFrame(sampleCaps)
	if err != nil {
		log.Fatal(err)
	}
	config := unpack.Config{In: frame, Out: unpack.Format{Order: frame.Format.Order, Depth: 8}}
	converter, err := unpack.NewConverter(config)
	if err != nil {
		log.Fatal(err)
	}
	pixels := make([]byte, config.Output().MinSize())
	if err := converter.Convert(pixels, sampleBytes); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%d\n", pixels)
	// Output: [10 20 30 40 50 60 70 80]
}

func ExampleParseFormat() {
	for _, name := range []string{"pRAA", "SBGGR12_CSI2P", "BayerRG12p", "RAW10P"} {
		format, err := caps.ParseFormat(name)
		if err != nil {
			fmt.Println(err)
			continue
		}
		fmt.Println(format)
	}
	// Output:
	// rggb10p
	// bggr12p
	// rggb12lsb
	// the format "RAW10P" leaves the order open: choose one of rggb10p, bggr10p, grbg10p, gbrg10p, mono10p
}

// GStreamer pads the rows of unpacked formats, and its caps do not say so.
func ExampleParseFrame() {
	frame, err := caps.ParseFrame("video/x-raw, format=(string)GRAY8, width=(int)641, height=(int)480")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(frame.Format, frame.Width, frame.Height, frame.Stride)
	// Output: mono 641 480 644
}

func ExampleFrameString() {
	format := unpack.Format{Order: unpack.GBRG, Depth: 10, Packing: unpack.CSI2}
	text, err := caps.FrameString(unpack.Frame{Format: format, Width: 1296, Height: 972, Stride: 1632})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(text)
	// Output: video/x-bayer, format=(string)gbrg10p, width=(int)1296, height=(int)972, stride=(int)1632
}
