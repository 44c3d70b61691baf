package unpack

import (
	"math"
	"strings"
	"testing"
)

func TestNames(t *testing.T) {
	for name, want := range map[string]Format{
		"bggr":        {BGGR, 8, Byte},
		"RGGB10P":     {RGGB, 10, CSI2},
		"gbrg12be":    {GBRG, 12, BigEndian},
		"grbg14lsb":   {GRBG, 14, LSB},
		"mono12gige":  {Mono, 12, GigE},
		"mono16comp1": {Mono, 16, Comp1},
	} {
		if got := mustParse(t, name); got != want || got.String() != strings.ToLower(name) {
			t.Errorf("%s is %#v, named %v", name, got, got)
		}
	}
	for _, name := range []string{"", "rggb8", "rggb16p", "rggb14gige", "10p", "rggb10p "} {
		if _, err := ParseFormat(name); err == nil {
			t.Errorf("%q parsed", name)
		}
	}
}

// Programs may have stored these numbers.
func TestPackingsKeepTheirValues(t *testing.T) {
	for want, packing := range []Packing{Byte, LittleEndian, BigEndian, CSI2, LSB, GigE, IPU3, Comp1, MSB} {
		if int(packing) != want {
			t.Errorf("packing %d became %d", want, packing)
		}
	}
}

func TestRowBytes(t *testing.T) {
	for _, c := range []struct {
		name        string
		width, want int
	}{
		{"rggb", 3, 3}, {"rggb10le", 3, 6}, {"rggb10p", 1, 5}, {"rggb10p", 1296, 1620}, {"rggb12p", 3, 6},
		{"rggb14p", 5, 14}, {"rggb10lsb", 1, 2}, {"rggb14lsb", 3, 6}, {"mono12gige", 644, 966},
		{"rggb10msb", 1, 2}, {"rggb12msb", 5, 8}, {"rggb14msb", 3, 6},
		{"mono10ipu3", 640, 832}, {"rggb16comp1", 9, 16}, {"rggb", 0, 0}, {"rggb", MaxSide + 1, 0},
	} {
		if got := mustParse(t, c.name).RowBytes(c.width); got != c.want {
			t.Errorf("%d of %s take %d bytes, want %d", c.width, c.name, got, c.want)
		}
	}
}

func TestCropOrder(t *testing.T) {
	for _, order := range []Order{BGGR, GBRG, GRBG, RGGB} {
		for left := range 4 {
			for top := range 4 {
				var want []byte
				for i := range 4 {
					want = append(want, order.String()[(top+i/2)%2*2+(left+i)%2])
				}
				if got := (Crop{Left: left, Top: top}).Order(order); got.String() != string(want) {
					t.Errorf("%v from (%d,%d) is %v, want %s", order, left, top, got, want)
				}
			}
		}
	}
	if got := (Crop{Left: 1, Top: 1}).Order(Mono); got != Mono {
		t.Errorf("mono became %v", got)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got error %v, want one with %q", err, text)
	}
}

func TestBadConfigs(t *testing.T) {
	for text, spoil := range map[string]func(*Config){
		"invalid format":         func(c *Config) { c.In.Format.Depth = 11 },
		"output: invalid format": func(c *Config) { c.Out.Order = 9 },
		"empty":                  func(c *Config) { c.In.Height = 0 },
		"32768":                  func(c *Config) { c.In.Width = 32769 },
		"2^29":                   func(c *Config) { c.In.Width, c.In.Height = 32768, 16385 },
		"offset of -1":           func(c *Config) { c.In.Offset = -1 },
		"stride of 9 ":           func(c *Config) { c.In.Stride = 9 },
		"output: a stride of 7":  func(c *Config) { c.OutStride = 7 },
		"more than memory":       func(c *Config) { c.In.Stride = math.MaxInt / 2 },
		"is negative":            func(c *Config) { c.Crop.Bottom = -1 },
		"width of 8":             func(c *Config) { c.Crop = Crop{Left: 2, Right: math.MaxInt} },
		"height of 4":            func(c *Config) { c.Crop = Crop{Top: 2, Bottom: 2} },
		"order is grbg":          func(c *Config) { c.Crop.Left = 1 },
		"lossy":                  func(c *Config) { c.Out = mustParse(t, "rggb16comp1") },
		"-1 threads":             func(c *Config) { c.Threads = -1 },
	} {
		config := Config{In: Frame{Format: mustParse(t, "rggb10p"), Width: 8, Height: 4}, Out: mustParse(t, "rggb")}
		spoil(&config)
		_, err := NewConverter(config)
		wantError(t, err, text)
	}
}

func TestBadCalls(t *testing.T) {
	config := Config{In: Frame{Format: mustParse(t, "rggb10p"), Width: 8, Height: 2, Stride: 16}, Out: mustParse(t, "rggb")}
	converter := mustPlan(t, config)
	wantError(t, converter.Convert(make([]byte, 16), make([]byte, 25)), "input needs 26 bytes, got 25")
	wantError(t, converter.Convert(make([]byte, 15), make([]byte, 26)), "output needs 16 bytes, got 15")
	wantError(t, new(Converter).Convert(nil, nil), "NewConverter")
	wantError(t, new(Converter).SetLevels(DefaultLevels()), "NewConverter")
	wantError(t, new(Converter).SetComp1Offset(0), "NewConverter")
	wantError(t, converter.SetComp1Offset(-1), "0 to 65535")
	wantError(t, converter.SetComp1Offset(65536), "0 to 65535")

	t.Setenv(tierVariable, "mmx")
	_, err := NewConverter(config)
	wantError(t, err, "portable, reference")
}
