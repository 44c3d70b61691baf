package probe

import (
	"bytes"
	"image"
	"image/jpeg"
	"slices"
	"testing"

	"bayerunpack/internal/probe/scene"
)

// overlay copies some bytes of the first rows of one dump into another.
func overlay(to, from []byte, stride, left, right, rows int) []byte {
	for y := range rows {
		copy(to[y*stride+left:y*stride+right], from[y*stride+left:])
	}
	return to
}

func vignette() *scene.Picture {
	field := image.NewGray(image.Rect(0, 0, 65, 49))
	for i := range field.Pix {
		x, y := i%65-30, i/65-25
		field.Pix[i] = byte(200 - (x*x+y*y)/20)
	}
	return scene.FromImage(field, false)
}

// What real dumps hold besides a clean scene.
func TestHardDumps(t *testing.T) {
	skipIfShort(t)
	plain := func(name string, stride int) scene.Dump {
		return scene.Dump{Frame: frameOf(t, name, 640, 480, stride, 0), Black: 1.0 / 16, Seed: 7}
	}
	with := func(d scene.Dump, change func(*scene.Dump)) scene.Dump {
		change(&d)
		return d
	}
	black := func(d *scene.Dump) { d.Picture = scene.Flat(0) }
	packed, words := plain("bggr10p", 800), plain("rggb12le", 1280)
	twice := with(packed, func(d *scene.Dump) { d.Frames = 4 })
	var photo bytes.Buffer
	if err := jpeg.Encode(&photo, &image.Gray{Pix: plain("mono", 640).Bytes(), Stride: 640, Rect: image.Rect(0, 0, 640, 480)}, nil); err != nil {
		t.Fatal(err)
	}
	embedded := bytes.Repeat([]byte{7}, 2*800)
	for i := 0; i < 300; i += 2 {
		embedded[i], embedded[i+1] = 0x5a, byte(i*i)
	}
	for name, c := range map[string]struct {
		dump scene.Dump
		data []byte // if not the dump's own
	}{
		"optical black at the left":  {words, overlay(words.Bytes(), with(words, black).Bytes(), 1280, 0, 48, 480)},
		"optical black at the right": {packed, overlay(packed.Bytes(), with(packed, black).Bytes(), 800, 770, 800, 480)},
		"optical black above":        {words, overlay(words.Bytes(), with(words, black).Bytes(), 1280, 0, 1280, 16)},
		"rows of data in the height": {packed, overlay(packed.Bytes(), embedded, 800, 0, 800, 2)},
		"an old picture in the padding": {plain("bggr10p", 896), overlay(plain("bggr10p", 896).Bytes(),
			scene.Dump{Frame: frameOf(t, "bggr10p", 716, 480, 896, 0), Seed: 8}.Bytes(), 896, 800, 896, 480)},
		"white padding":      {plain("rggb", 768), overlay(plain("rggb", 768).Bytes(), bytes.Repeat([]byte{255}, 768*480), 768, 640, 768, 480)},
		"a flat field":       {dump: with(words, func(d *scene.Dump) { d.Picture, d.Exposure = vignette(), 1.2 })},
		"flat frames":        {dump: with(twice, func(d *scene.Dump) { d.Picture = vignette() })},
		"a lens cap, padded": {dump: with(plain("mono12p", 1024), black)},
		"nearly dark":        {dump: with(packed, func(d *scene.Dump) { d.Exposure = 0.02 })},
		"much noise":         {dump: with(plain("grbg12lsb", 960), func(d *scene.Dump) { d.Noise = 0.1 })},
		"much blur":          {dump: with(packed, func(d *scene.Dump) { d.Picture = scene.Leaves(7).Blurred(40) })},
		"half clipped":       {dump: with(words, func(d *scene.Dump) { d.Exposure = 8 })},
		"red light":          {dump: with(packed, func(d *scene.Dump) { d.Gains = [3]float32{1, 0.1, 0.02} })},
		"blue light":         {dump: with(words, func(d *scene.Dump) { d.Gains = [3]float32{0.05, 0.4, 1.5} })},
		"8 bits shifted up":  {dump: with(plain("gbrg16le", 1280), func(d *scene.Dump) { d.Bits = 8 })},
		"8 bits in 14p":      {dump: with(plain("gbrg14p", 1120), func(d *scene.Dump) { d.Bits = 8 })},
		"after a JPEG": {with(packed, func(d *scene.Dump) { d.Frame.Offset = photo.Len() + 32768 }),
			slices.Concat(photo.Bytes(), make([]byte, 32768), packed.Bytes())},
		"a black first frame": {twice, slices.Concat(make([]byte, 800*480), twice.Bytes()[800*480:])},
		"a dark first frame":  {twice, slices.Concat(with(packed, black).Bytes(), twice.Bytes()[800*480:])},
		"four scenes": {twice, slices.Concat(packed.Bytes(), with(packed, func(d *scene.Dump) { d.Seed = 1 }).Bytes(),
			with(packed, func(d *scene.Dump) { d.Seed = 2 }).Bytes(), with(packed, func(d *scene.Dump) { d.Seed = 3 }).Bytes())},
		"a fast pan":                 {dump: with(twice, func(d *scene.Dump) { d.Pan = 60 })},
		"300 frames":                 {dump: scene.Dump{Frame: frameOf(t, "rggb10p", 64, 48, 96, 0), Frames: 300}},
		"a tall one":                 {dump: scene.Dump{Frame: frameOf(t, "rggb12p", 360, 1100, 544, 0)}},
		"a wide one":                 {dump: scene.Dump{Frame: frameOf(t, "mono12le", 9000, 120, 18000, 0), Exposure: 1.2}},
		"a last row without padding": {with(plain("bggr10p", 832), func(d *scene.Dump) { d.FrameSize = 832*479 + 800 }), plain("bggr10p", 832).Bytes()[:832*479+800]},
	} {
		t.Run(name, func(t *testing.T) {
			if c.data == nil {
				c.data = c.dump.Bytes()
			}
			truth := truthOf(c.dump)
			if a, err := examineBytes(c.data, Known{}); err != nil || !isRight(a.Reading, truth) {
				t.Errorf("told nothing: %s, %q, %v", a.Properties(), a.Doubts, err)
			}
			if a, err := examineBytes(c.data, knownOf(c.dump.Frame)); err != nil || a.Reading != truth || a.Contradiction != nil {
				t.Errorf("told the format and size: %s, %v, %v", a.Properties(), a.Contradiction, err)
			}
		})
	}
}
