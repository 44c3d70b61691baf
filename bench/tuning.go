//go:build bench

package main

import (
	"encoding/json"
	"math"
	"os"
)

// writeTuning makes a file with every part that a Raspberry Pi 5's has, and returns its path.
func writeTuning() string {
	type object = map[string]any
	const side = 32
	falloff := func(atCorner float64) (gains []float64) {
		for i := range side * side {
			x, y := (float64(i%side)+0.5)/side-0.5, (float64(i/side)+0.5)/side-0.5
			gains = append(gains, 1+(atCorner-1)*2*(x*x+y*y))
		}
		return gains
	}
	tables := []object{{"ct": 3000, "table": falloff(1.2)}, {"ct": 6000, "table": falloff(1.1)}}
	var curve []int
	for in := 0; in <= math.MaxUint16; in += 1285 {
		curve = append(curve, in, int(math.MaxUint16*math.Sqrt(float64(in)/math.MaxUint16)))
	}
	file := must(os.CreateTemp("", "bayerunpack-bench-*.json"))
	defer func() { _ = file.Close() }()
	must(file.Write(must(json.Marshal(object{"version": 2, "target": "pisp", "algorithms": []object{
		{"rpi.black_level": object{"black_level": 4096}},
		{"rpi.awb": object{"ct_curve": []float64{2800, 0.9, 0.3, 4500, 0.6, 0.45, 7000, 0.45, 0.7}}},
		{"rpi.ccm": object{"ccms": []object{
			{"ct": 2800, "ccm": []float64{1.8, -0.5, -0.3, -0.4, 1.7, -0.3, -0.1, -0.9, 2}},
			{"ct": 7000, "ccm": []float64{1.6, -0.4, -0.2, -0.3, 1.5, -0.2, 0.05, -0.65, 1.6}},
		}}},
		{"rpi.alsc": object{"luminance_lut": falloff(2.5), "luminance_strength": 0.8, "calibrations_Cr": tables, "calibrations_Cb": tables}},
		{"rpi.contrast": object{"gamma_curve": curve}},
	}}))))
	return file.Name()
}
