package header

import (
	"bytes"
	"io"
	"strings"
)

// Kind is a type of file that is read, as a message names it.
type Kind string

// The kinds of file.
const (
	PGM  Kind = "PGM"
	NPY  Kind = ".npy"
	SER  Kind = "SER"
	TIFF Kind = "TIFF"
	DNG  Kind = "DNG"
)

// reader returns ErrNone where a file only starts with its magic by chance.
type reader func(r io.ReaderAt, length int64) (Header, error)

// MagicSize is the longest magic of a kind that is read.
const MagicSize = len(npyMagic)

// knownFiles is tried in order. In a magic, ? stands for any byte.
var knownFiles = []struct {
	magic string
	kind  Kind // empty for a file that is only named
	read  reader
}{
	{pgmMagic, PGM, readPGM},
	{npyMagic, NPY, readNPY},
	{serMagic[:MagicSize], SER, readSER},
	{"II*\x00", TIFF, readTIFF},
	{"MM\x00*", TIFF, readTIFF},

	{"II+\x00\x08\x00\x00\x00", "", refuse("a BigTIFF file", viaTiffcp)},
	{"MM\x00+\x00\x08\x00\x00", "", refuse("a BigTIFF file", viaTiffcp)},
	{"\x89PNG\r\n\x1a\n" + skip(17) + "\x03", "", refuse("a PNG file", viaGreen)},
	{"\x89PNG\r\n\x1a\n", "", refuse("a PNG file", viaVideo)},
	{"BM????\x00\x00\x00\x00??\x00\x00?\x00\x00\x00", "", refuse("a BMP file", viaGreen)},
	// Three bytes alone could be bright samples.
	{"\xff\xd8\xff?\x00", "", refuse("a JPEG file", viaJPEG)},
	{"\xff\xd8\xff\xe1??Exif", "", refuse("a JPEG file", viaJPEG)},
	{"GIF8?a", "", refuse("a GIF file", viaGreen)},
	{"RIFF????WEBP", "", refuse("a WebP file", developed)},
	{"P2", "", refuseNetpbm("a PGM file in text (P2)", viaGrey)},
	{"P3", "", refuseNetpbm("a colour PPM file", developed)},
	{"P6", "", refuseNetpbm("a colour PPM file", developed)},
	{"P7\nWIDTH", "", refuse("a PAM file", viaGrey)},
	{"SIMPLE  =" + skip(71) + "BITPIX  =" + skip(19) + " 8", "", refuse("a FITS file", viaFITS("255"))},
	{"SIMPLE  =", "", refuse("a FITS file", viaFITS("65535"))},
	{"CI\x2c\x00?\x00?\x00", "", refuse("a Phantom CINE file", viaCINE)},

	{"FUJIFILMCCD-RAW", "", refuse("a Fujifilm RAF file", viaLibRaw)},
	{"IIRO\x08\x00\x00\x00", "", refuse("an Olympus ORF file", viaLibRaw)},
	{"IIU\x00\x18\x00\x00\x00", "", refuse("a Panasonic RW2 file", viaLibRaw)},
	{"????ftypcrx ", "", refuse("a Canon CR3 file", viaLibRaw)},

	{"RIFF????AVI ", "", refuse("an AVI file", viaGreen+orDecode)},
	{"\x1a\x45\xdf\xa3", "", refuse("a Matroska or WebM file", viaVideo)},
	{"\x00\x00??ftyp", "", refuse("an MP4, QuickTime or HEIF file", viaVideo)},
	{"YUV4MPEG2 ", "", refuse("a Y4M file", viaVideo)},
	{"OggS\x00\x02", "", refuse("an Ogg file", viaVideo)},
	{"FLV\x01?\x00\x00\x00\x09", "", refuse("a Flash video file", viaVideo)},
	{"nut/multimedia", "", refuse("a NUT file", viaVideo)},
	{"\x06\x0e\x2b\x34\x02\x05\x01\x01", "", refuse("an MXF file", viaVideo)},
	{"G@\x00" + skip(185) + "G", "", refuse("an MPEG transport stream", viaVideo)},
	{"G@\x11" + skip(185) + "G@\x00", "", refuse("an MPEG transport stream", viaVideo)},
	{"\x01\x00" + skip(60) + "GstEvent", "", refuse("a recording by gdppay", viaGDP)},

	{"\x1f\x8b\x08", "", refuse("compressed by gzip", unpackWith("gzip -dc FILE > unpacked"))},
	{"BZh?1AY&SY", "", refuse("compressed by bzip2", unpackWith("bzip2 -dc FILE > unpacked"))},
	{"\xfd7zXZ\x00", "", refuse("compressed by xz", unpackWith("xz -dc FILE > unpacked"))},
	{"\x28\xb5\x2f\xfd", "", refuse("compressed by zstd", unpackWith("zstd -dc FILE > unpacked"))},
	{"\x04\x22\x4d\x18", "", refuse("compressed by lz4", unpackWith("lz4 -dc FILE > unpacked"))},
	{"PK\x03\x04", "", refuse("a ZIP archive or a NumPy .npz file", unpackWith("unzip FILE"))},
	{"7z\xbc\xaf\x27\x1c", "", refuse("a 7-Zip archive", unpackWith("7z x FILE"))},
	{"Rar!\x1a\x07", "", refuse("a RAR archive", unpackWith("unrar x FILE"))},
	{skip(257) + "ustar", "", refuse("a tar archive", unpackWith("tar -xf FILE"))},

	{"00000000: ", "", refuse("text, a hex dump", unpackWith("xxd -r FILE > unpacked"))},
	{"", "", refuseText},
}

func skip(bytes int) string { return strings.Repeat("?", bytes) }

// startSize holds any magic.
const startSize = 512

func hasMagic(start []byte, magic string) bool {
	if len(start) < len(magic) {
		return false
	}
	for i := range len(magic) {
		if magic[i] != start[i] && magic[i] != '?' {
			return false
		}
	}
	return true
}

// Find returns where in data the next file of this kind may start, or else how
// many bytes hold no such start.
func (k Kind) Find(data []byte) int {
	if k == DNG {
		k = TIFF
	}
	next := max(len(data)-MagicSize+1, 0)
	for _, file := range knownFiles {
		if file.kind != k {
			continue
		}
		if i := bytes.Index(data[:min(next+len(file.magic)-1, len(data))], []byte(file.magic)); i >= 0 {
			next = i
		}
	}
	return next
}
