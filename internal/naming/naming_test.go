package naming

import (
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
			if code, _ := v4l2.FourCCOf(format); code.String() != strings.TrimSpace(strings.Join(match[2:], "")) {
				t.Errorf("%s: we have %v", match[0], code)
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
