package naming

import (
	"encoding/binary"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

func TestUserNames(t *testing.T) {
	for name, want := range map[string]string{
		"rggb10p": "rggb10p", "GBRG12LE": "gbrg12le", "rggb12m": "rggb12p", "bggr16": "bggr16le", "GRAY16_LE": "mono16le",
		"pRAA": "rggb10p", "pGAA": "gbrg10p", "pgAA": "grbg10p", "pBEE": "bggr14p", "Y12P": "mono12p",
		"Y10 ": "mono10le", //nolint:gocritic // the fourcc ends in a space
		"ip3g": "gbrg10ipu3", "ip3G": "grbg10ipu3", "PC1g": "gbrg16comp1", "PC1G": "grbg16comp1", "PC1M": "mono16comp1",
		"SRGGB10_CSI2P": "rggb10p", "R10_CSI2P": "mono10p", "SBGGR10_IPU3": "bggr10ipu3", "GRBG_PISP_COMP1": "grbg16comp1",
		"SRGGB10P": "rggb10p", "V4L2_PIX_FMT_SGRBG12": "grbg12le", "SGBRG8": "gbrg",
		"BayerRG12p": "rggb12lsb", "BayerRG12Packed": "rggb12gige", "bayergb10": "gbrg10le", "BayerGR8": "grbg",
		"Mono12Packed": "mono12gige", "Mono12p": "mono12lsb", "mono12p": "mono12p", "MONO12P": "mono12p",
		"Y10B": "mono10msb", "V4L2_PIX_FMT_Y10BPACK": "mono10msb", "Y012": "mono16le", "bggr12msb": "bggr12msb",
		"bayer_rggb8": "rggb", "bayer_grbg16be": "grbg16be", "AV_PIX_FMT_BAYER_BGGR16LE": "bggr16le", "gray12le": "mono12le",
		"grey": "mono", "gray": "mono", "GREY": "mono", "RGGB16_PISP_COMP1": "rggb16comp1", "SRGGB10_CSI2P/RAW": "rggb10p",
		"rggb12sp": "rggb12lsb", "gbrg10sp": "gbrg10lsb", "GRAY12sp": "mono12lsb", "GRAY10m": "mono10p", "SBGGR8_1X8": "bggr",
	} {
		if got, err := ParseUserName(name); err != nil || got.String() != want {
			t.Errorf("%s is %v (%v), want %s", name, got, err, want)
		}
	}
	for name, want := range map[string]string{"praa": "pRAA", "rggb10pp": "rggb10p", "SRGGB10_CSI2": "SRGGB10_CSI2P"} {
		if _, err := ParseUserName(name); err == nil || !strings.Contains(err.Error(), "are "+want) {
			t.Errorf("%s: got %v, want %s suggested first", name, err, want)
		}
	}
}

func TestVagueNames(t *testing.T) {
	for _, c := range []struct{ name, first, message string }{
		{"SGRBG12_1X12", "[grbg12p grbg12le grbg12lsb grbg12msb grbg12gige grbg12be grbg16le grbg14le grbg16be grbg16comp1]",
			"packing open: choose one of grbg12p, grbg12le, grbg12lsb, grbg12msb, grbg12gige, grbg12be"},
		{"MEDIA_BUS_FMT_Y10_1X10", "[mono10p mono10le ", "packing open: choose one of mono10p, "},
		{"SRGGB16_1X16", "[rggb16le rggb16be rggb16comp1]", "packing open"},
		{"RAW10P", "[rggb10p bggr10p grbg10p gbrg10p mono10p]", "order open: choose one of rggb10p, bggr10p, grbg10p, gbrg10p, mono10p"},
		{"raw10", "[rggb10p bggr10p grbg10p gbrg10p mono10p rggb10le ", "the order and the packing open: the likeliest are rggb10p, "},
		{"RAW8", "[rggb bggr grbg gbrg mono]", "order open"},
		{"12lsb", "[rggb12lsb bggr12lsb grbg12lsb gbrg12lsb mono12lsb]", "order open"},
	} {
		if got, err := ParseUserFormats(c.name); !strings.HasPrefix(fmt.Sprint(got), c.first) {
			t.Errorf("%s allows %v (%v)", c.name, got, err)
		}
		if _, err := ParseUserName(c.name); err == nil || !strings.Contains(err.Error(), c.message) {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}

func TestSuggestionsKeepTheOrderAndTheDepth(t *testing.T) {
	for name, want := range map[string]string{
		"rggb12ipu3": "rggb12", "bggr14gige": "bggr14", "SGRBG16P": "grbg16", "BayerGB14Packed": "gbrg14", "rggb8p": "rggb8",
		"SRGGB10_CSI2": "rggb10", "Y16P": "mono16", "RG10P": "rggb10", "gray14p": "mono14", "GBRG10_PISP_COMP1": "gbrg10",
		"1332x990-SBGGR12_CSI2P/RAW": "bggr12", "SRGGB10_1X10/1296x972": "rggb10", "ba10": "grbg10", "praa": "rggb10",
		"SGBRG10_DPCM8_1X8": "gbrg10",
	} {
		_, err := ParseUserFormats(name)
		_, list, found := strings.Cut(fmt.Sprint(err), "names are ")
		if !found {
			t.Fatalf("%s: got %v", name, err)
		}
		for _, suggestion := range strings.Split(list, ", ") {
			if formats, err := ParseUserFormats(suggestion); err != nil || orderAndDepth(formats[0]) != want {
				t.Errorf("%s: %s is suggested, which is %v (%v)", name, suggestion, formats, err)
			}
		}
	}
	if _, err := ParseUserName("rggb11p"); err == nil || !strings.HasSuffix(err.Error(), "depths are 8, 10, 12, 14 and 16 bits") {
		t.Errorf("got %v", err)
	}
}

func TestPackedFormatsKeepTheirRank(t *testing.T) {
	const want = "rggb12p rggb12lsb rggb12gige rggb12msb rggb14p rggb14lsb rggb14msb rggb10p rggb10lsb rggb10gige rggb10ipu3 rggb10msb"
	if got := strings.Join(Packed().Outputs(unpack.RGGB, 12).Formats(Bayer), " "); got != want {
		t.Errorf("got %s", got)
	}
}

func TestFourCCsAgreeWithTheKernelHeader(t *testing.T) {
	header, err := os.ReadFile("/usr/include/linux/videodev2.h")
	if err != nil {
		t.Skip(err)
	}
	checked := 0
	definition := regexp.MustCompile(`#define (V4L2_PIX_FMT_\w+)\s+v4l2_fourcc\('(.)', '(.)', '(.)', '(.)'\)`)
	for _, match := range definition.FindAllStringSubmatch(string(header), -1) {
		if format, err := ParseUserName(match[1]); err == nil {
			checked++
			if got, _ := v4l2.FourCC(binary.LittleEndian.Uint32([]byte(strings.Join(match[2:], "")))).Format(); got != format {
				t.Errorf("%s: the name is %v, and the code %v", match[0], format, got)
			}
		}
	}
	if checked < 40 {
		t.Errorf("only %d formats were found in the header", checked)
	}
}

func TestClaims(t *testing.T) {
	for _, c := range []struct{ format, bpp, endianness, want string }{
		{"rggb", "", "", "rggb"}, {"rggb", "8", "", "rggb"}, {"rggb", "10", "", "rggb10p"}, {"grbg", "12", "", "grbg12p"},
		{"rggb", "16", "", "rggb16le"}, {"bggr10m", "", "", "bggr10p"}, {"rggb12", "", "", "rggb12le"},
		{"rggb16", "12", "1234", "rggb12le"}, {"rggb16", "10", "4321", "rggb10be"}, {"rggb12p", "16", "", "rggb12p"},
		{"rggb", "11", "", ""}, {"rggb", "ten", "", ""}, {"rggb16", "8", "", ""}, {"RGGB", "", "", ""},
	} {
		got, err := Claim{Name{Bayer, c.format}, c.bpp, c.endianness}.Format()
		if (err != nil) != (c.want == "") || err == nil && got.String() != c.want {
			t.Errorf("%+v: got %v, %v", c, got, err)
		}
	}
}

func TestOutputsLoseNothingFirst(t *testing.T) {
	const want = "gbrg12le gbrg12be gbrg14le gbrg14be gbrg16le gbrg16be gbrg10le gbrg10be gbrg"
	if got := strings.Join(Unpacked().Outputs(unpack.GBRG, 12).Formats(Bayer), " "); got != want {
		t.Errorf("got %s", got)
	}
	if got := strings.Join(Unpacked().Outputs(unpack.Mono, 10).Formats(Video), " "); got != "GRAY16_LE GRAY8" {
		t.Errorf("got %s", got)
	}
}

func FuzzNames(f *testing.F) {
	f.Add("rggb16", "12")
	f.Add("V4L2_PIX_FMT_SRGGB10P", "")
	f.Fuzz(func(t *testing.T, name, bpp string) {
		if format, err := ParseUserName(name); err == nil {
			if again, _ := ParseUserName(format.String()); again != format {
				t.Errorf("%q is %v, whose name gives %v", name, format, again)
			}
		}
		if format, err := (Claim{Name: Name{Bayer, name}, BPP: bpp}).Format(); err == nil && format.RowBytes(1) == 0 {
			t.Errorf("%q with bpp %q is %v", name, bpp, format)
		}
	})
}
