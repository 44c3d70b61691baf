package v4l2

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"bayerunpack/internal/v4l2/graph"
	"bayerunpack/unpack"
)

func TestChoiceOfFourCC(t *testing.T) {
	for _, c := range []struct {
		order      unpack.Order
		depth      int
		listed     string
		wereChosen bool
		want       string
	}{
		{unpack.RGGB, 10, "RGGB RG10 RG12 pBAA pRAA RG16 PC1R YUYV", false, "[pRAA RG10]"},
		{unpack.RGGB, 16, "PC1R RG16", true, "[RG16 PC1R]"},
		{unpack.BGGR, 10, "ip3r ip3b", false, "[ip3b]"},
		{unpack.BGGR, 10, "BA81 BYR2 BG10", true, "[BG10 BYR2 BA81]"},
		{unpack.Mono, 12, "Y16 Y012 RG12 Y12P", false, "[Y12P Y012]"},
		{unpack.Mono, 9, "GREY", true, "[]"},
	} {
		var listed []FourCC
		for _, name := range strings.Fields(c.listed) {
			listed = append(listed, parseFourCC(name))
		}
		if got := fmt.Sprint(carriersOf(graph.CodeOf(c.order, c.depth), listed, c.wereChosen)); got != c.want {
			t.Errorf("%v%d among %s gives %s, want %s", c.order, c.depth, c.listed, got, c.want)
		}
	}
}

func TestRateOfASensor(t *testing.T) {
	// imx219 has 182.4 million pixels a second, in lines of 3448.
	for lines, want := range map[int64]Rate{1763: {30, 1}, 1765: {30000, 1001}, 3526: {15003, 1000}, 2496: {2119, 100}, 65535: {1000, 1239}} {
		got := timing{linesASecond: 182.4e6 / 3448, lines: lines}.rate()
		if exact := time.Duration(float64(lines) * 3448 / 182.4e6 * 1e9); (got.Period()-exact).Abs() > exact/1000 || want.Den == 1 && got != want || !got.IsNear(want) {
			t.Errorf("%d lines give %v, want %v", lines, got, want)
		}
	}
}

func TestTimestamps(t *testing.T) {
	const s = time.Second
	type frame struct {
		stamp, now time.Duration
		isFresh    bool
		age        time.Duration
	}
	for name, frames := range map[string][]frame{
		"true, with a long pause":   {{101 * s, 102 * s, true, s}, {103 * s, 200 * s, false, 97 * s}, {200 * s, 201 * s, true, s}},
		"from before the start":     {{97 * s, 101 * s, true, 0}, {102 * s, 106 * s, true, 0}},
		"late, with a late trigger": {{105 * s, 120 * s, true, 0}, {106 * s, 121 * s, false, 0}},
		"frozen":                    {{101 * s, 102 * s, true, s}, {101 * s, 103 * s, true, 0}},
		"from the future":           {{105 * s, 101 * s, true, 0}, {106 * s, 107 * s, false, 0}},
	} {
		judge := stampJudge{previous: 100 * s}
		for i, f := range frames {
			if age := judge.age(f.stamp, f.now, f.isFresh); age != f.age {
				t.Errorf("%s: frame %d is %v old, want %v", name, i, age, f.age)
			}
		}
	}
}

func TestSensorsNames(t *testing.T) {
	cameras := []Listing{
		{Sensor: "imx219 10-0010", Node: "/dev/video0"}, {Sensor: "imx219 11-0010", Node: "/dev/video8"},
		{Sensor: "m00_b_ov13850 1-0010", Node: "/dev/video2"}, {Sensor: "imx708_wide", Node: "/dev/video3"},
		{Sensor: "imx708", Node: "/dev/video4"}, {Sensor: "imx708", Node: "/dev/video5"}, {Node: "/dev/video6"},
	}
	for name, want := range map[string]int{"imx219": 2, "IMX219 11": 1, "imx21": 0, "ov13850": 1, "imx708": 2, "wide": 1, "": 0} {
		if got := named(cameras, name); len(got) != want {
			t.Errorf("%q names %v", name, got)
		}
	}
	for i, want := range []string{"imx219_10_0010", "imx219_11_0010", "m00_b_ov13850", "imx708_wide", "/dev/video4", "/dev/video5", "/dev/video6"} {
		if got := shortestName(cameras[i], cameras); got != want {
			t.Errorf("%v is called %s, want %s", cameras[i], got, want)
		}
	}
}
