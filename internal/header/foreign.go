package header

import (
	"bytes"
	"fmt"
	"io"
	"unicode/utf8"
)

// ForeignError names a file that is no raw dump, and says how to open it.
type ForeignError struct {
	Name   string // as in "the input is a PNG file"
	advice string
}

func (e *ForeignError) Error() string {
	return fmt.Sprintf("the input is %s, not raw bytes. %s", e.Name, e.advice)
}

// A command that makes a file to read keeps every sample as it is. A PGM file leaves the order to be found.
const (
	toPGM    = " -c:v pgm -f image2pipe frames.pgm`"
	readable = " makes a file that can be read"

	viaGrey = "If it holds a mosaic as grey, `ffmpeg -i FILE" + toPGM + readable
	// From a palette straight to grey, FFmpeg would round.
	viaGreen = "If it holds a mosaic as grey, `ffmpeg -i FILE -vf format=rgb24,extractplanes=g" + toPGM + readable
	orDecode = ". If that is 8-bit grey and you know the order, see it with `gst-launch-1.0 filesrc location=FILE ! decodebin ! " +
		"videoconvert ! video/x-raw,format=GRAY8 ! bayerconvert input-format=rggb ! pngenc snapshot=true ! filesink location=frame.png`"
	viaVideo = viaGrey + orDecode

	viaJPEG   = "Its samples are no longer exact. To see it, run `gst-launch-1.0 filesrc location=FILE ! jpegdec ! videoconvert ! pngenc ! filesink location=frame.png`"
	developed = "It is a finished picture. Save the sensor's own frames instead"
	viaTiffcp = "libtiff's `tiffcp -c none FILE plain.tif`" + readable
	viaLibRaw = "LibRaw's `unprocessed_raw FILE` turns its mosaic into a PGM file"
	viaCINE   = "`ffmpeg -i FILE -c:v copy -f rawvideo frames.raw`" + readable
	viaGDP    = "Play it with `gst-launch-1.0 filesrc location=FILE ! gdpdepay ! bayerconvert ! pngenc snapshot=true ! filesink location=frame.png`"
	viaText   = "If it is only hex digits, `xxd -r -p FILE > unpacked` makes bytes of them. Save a table of numbers as a .npy file"
)

func viaFITS(most string) string {
	return "If its samples are whole numbers, Netpbm's `fitstopnm -min 0 -max " + most + " FILE > frames.pgm`" + readable
}

func unpackWith(command string) string { return "Unpack it with `" + command + "`" }

func refuse(name, advice string) reader {
	return func(io.ReaderAt, int64) (Header, error) { return Header{}, &ForeignError{name, advice} }
}

// refuseNetpbm wants a header's numbers too, since two bytes of magic say little.
func refuseNetpbm(name, advice string) reader {
	return func(r io.ReaderAt, _ int64) (Header, error) {
		if _, _, err := netpbmNumbers(r); err != nil {
			return Header{}, ErrNone
		}
		return Header{}, &ForeignError{name, advice}
	}
}

func refuseText(r io.ReaderAt, _ int64) (Header, error) {
	const enough = 4096
	start, err := readUpTo(r, 0, enough)
	switch {
	case err != nil:
		return Header{}, err
	case isText(start):
		return Header{}, &ForeignError{"text", viaText}
	}
	return Header{}, ErrNone
}

// isText must not take a row of 8-bit samples for text because all are printable.
// Samples that pass through the code of a line's end, or from digits to letters,
// also take the values beside those. A drawn pattern has only a few values.
func isText(data []byte) bool {
	const leastBytes, leastValues = 64, 8
	seen := map[rune]bool{}
	for rest := data; utf8.FullRune(rest); {
		letter, size := utf8.DecodeRune(rest)
		if letter == utf8.RuneError || letter < ' ' && !bytes.ContainsRune([]byte("\t\r\n"), letter) {
			return false
		}
		seen[letter], rest = true, rest[size:]
	}
	return len(data) >= leastBytes && len(seen) >= leastValues && (seen['\n'] || isLineOfNumbers(data))
}

func isLineOfNumbers(data []byte) bool {
	const digits = "0123456789"
	// A mosaic may have one colour among the digits and the other among the letters.
	var hasDigit [2]bool
	for i, b := range data {
		hasDigit[i%2] = hasDigit[i%2] || b >= '0' && b <= '9'
	}
	isOnly := func(letters string) bool { return len(bytes.Trim(data, letters)) == 0 }
	return hasDigit == [2]bool{true, true} && isOnly(digits+"abcdefxABCDEFX.+-,; \t") && !isOnly(digits)
}
