package v4l2

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// picture is rows of letters.
type picture []string

func (p picture) mirrored() (out picture) {
	for _, row := range p {
		letters := []byte(row)
		slices.Reverse(letters)
		out = append(out, string(letters))
	}
	return out
}

func (p picture) upended() picture {
	out := slices.Clone(p)
	slices.Reverse(out)
	return out
}

func (p picture) turnedClockwise(degrees int) picture {
	for range degrees / 90 {
		out := make(picture, len(p[0]))
		for _, row := range p.upended() {
			for x := range row {
				out[x] += row[x : x+1]
			}
		}
		p = out
	}
	return p
}

// V4L2's rotation is the anticlockwise turn that mends a picture. GStreamer's tag
// is a mirroring, and then a clockwise turn.
func TestTheOrientationTagMakesAPictureUpright(t *testing.T) {
	scene := picture{"abc", "def"}
	for _, rotation := range []int{90, 180, 270} {
		for f := range bothFlips + 1 {
			seen := scene.turnedClockwise(rotation)
			if f&horizontalFlip != 0 {
				seen = seen.mirrored()
			}
			if f&verticalFlip != 0 {
				seen = seen.upended()
			}
			turn, isMirrored := strings.CutPrefix(orientation(rotation, f), "flip-")
			if isMirrored {
				seen = seen.mirrored()
			}
			var degrees int
			if _, err := fmt.Sscanf(turn, "rotate-%d", &degrees); err != nil || degrees >= 360 || !slices.Equal(seen.turnedClockwise(degrees), scene) {
				t.Errorf("a rotation of %d with the flips %d is tagged %q", rotation, f, orientation(rotation, f))
			}
		}
	}
	if tags := orientation(0, bothFlips) + orientation(45, 0); tags != "" {
		t.Errorf("a sensor that is not turned, or not squarely, is tagged %s", tags)
	}
}

func TestModelsAndGenerators(t *testing.T) {
	for name, want := range map[string]string{"imx219 10-0010": "imx219", "imx708_wide": "imx708_wide", "m00_b_OV13850 1-0010": "ov13850", "": ""} {
		if got := modelOf(name); got != want || generatorName.MatchString(name) {
			t.Errorf("%q is the model %q, or a generator", name, got)
		}
	}
	for _, name := range []string{"msm_tpg0", "mali-c55 tpg", "a0030000.v_tpg", "Test Pattern"} {
		if !generatorName.MatchString(name) {
			t.Errorf("%q is taken for a sensor", name)
		}
	}
}

func TestSizesWithinALimit(t *testing.T) {
	sizes := []Sizes{oneSize(4208, 3120), oneSize(3264, 2448), oneSize(640, 4000), {Span{16, 8192, 2}, Span{16, 2000, 1}}}
	got := within(sizes, func(width, height int) (int, int) { return min(width, 3264), min(height, 2448) })
	if want := "[3264x2448 16x16 to 3264x2000]"; fmt.Sprint(got) != want {
		t.Errorf("%v are left, want %s", got, want)
	}
}

func TestAJetsonsRates(t *testing.T) {
	for _, c := range []struct {
		most, value int64
		want        Rate
	}{
		{21_000_000, 21_000_000, Rate{21, 1}}, {60_000_000, 29_970_030, Rate{30000, 1001}},
		{60 << 22, 30 << 22, Rate{30, 1}}, {60, 25, Rate{25, 1}}, {60_000_000, 0, unknownRate},
	} {
		control := &Control{Most: c.most}
		if got := tegraRateOf(c.value, control); got != c.want || tegraValueOf(got, control) != c.value {
			t.Errorf("%d of at most %d is %v, want %v", c.value, c.most, got, c.want)
		}
	}
}
