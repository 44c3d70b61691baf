package probe

import "testing"

func TestWiderKeepsEverySetBit(t *testing.T) {
	const width, height, stride, offset = 7, 3, 20, 3
	for _, c := range []struct {
		said string
		at   int // in the last row
		set  byte
		want string
	}{
		{"rggb10le", 1, 0x03, "rggb10le"},
		{"rggb10le", 1, 0x04, "rggb12le"},
		{"rggb10le", 13, 0x10, "rggb14le"},
		{"rggb10le", 15, 0xff, "rggb10le"}, // padding
		{"mono12be", 6, 0x80, "mono16be"},
		{"mono12be", 7, 0xff, "mono12be"},
		{"grbg10gige", 4, 0x33, "grbg10gige"},
		{"grbg10gige", 4, 0x40, "grbg12gige"},
		{"rggb10p", 4, 0xff, "rggb10p"},
	} {
		frame, data := frameOf(t, c.said, width, height, stride, offset), make([]byte, offset+height*stride)
		data[offset+(height-1)*stride+c.at] = c.set
		if got, isWider := Wider(frame, data); got.String() != c.want || isWider != (c.want != c.said) {
			t.Errorf("%+v: got %v, %v", c, got, isWider)
		}
	}
}
