package scene

import (
	"image"
	"math"
	"math/rand/v2"
)

// Picture is red, green and blue from 0 to 1, which a Dump stretches over its frames.
type Picture struct {
	width, height int
	pixels        [][3]float32
}

// FromImage takes a photograph. With linear, it undoes the display curve, which
// leaves it as dark as a sensor's data.
func FromImage(from image.Image, linear bool) *Picture {
	size := from.Bounds()
	p := &Picture{width: size.Dx(), height: size.Dy()}
	var curve [256]float32
	for i := range curve {
		if curve[i] = float32(i) / 255; linear {
			curve[i] = float32(math.Pow(float64(curve[i]), 2.2))
		}
	}
	for y := size.Min.Y; y < size.Max.Y; y++ {
		for x := size.Min.X; x < size.Max.X; x++ {
			r, g, b, _ := from.At(x, y).RGBA()
			p.pixels = append(p.pixels, [3]float32{curve[r>>8], curve[g>>8], curve[b>>8]})
		}
	}
	return p
}

// Leaves returns shaded discs and boxes of all sizes that hide one another, which
// has the statistics of a photograph. A few are white.
func Leaves(seed uint64) *Picture {
	const width, height, leaves = 400, 300, 700
	random := rand.New(rand.NewPCG(seed, 1))
	p := &Picture{width, height, make([][3]float32, width*height)}
	for i := range leaves {
		// Large ones come first, and so lie behind.
		radius := int(260/math.Pow(float64(1+i), 0.62)*(0.5+random.Float64())) + 1
		left, top := random.IntN(width)-radius, random.IntN(height)-radius
		if i == 0 {
			left, top, radius = 0, 0, width
		}
		level, isDisc := 0.03+0.8*random.Float32()*random.Float32(), i > 0 && random.IntN(4) > 0
		if i%100 == 99 {
			level = 3
		}
		colour := [3]float32{0.5 + random.Float32(), 0.8 + 0.4*random.Float32(), 0.5 + random.Float32()}
		slopeX, slopeY, grain := random.Float32()-0.5, random.Float32()-0.5, 0.2*random.Float32()*random.Float32()
		for y := max(top, 0); y < min(top+2*radius, height); y++ {
			for x := max(left, 0); x < min(left+2*radius, width); x++ {
				dx, dy := float32(x-left-radius)/float32(radius), float32(y-top-radius)/float32(radius)
				if isDisc && dx*dx+dy*dy > 1 {
					continue
				}
				shade := level * (1 + (slopeX*dx+slopeY*dy)/2 + grain*(random.Float32()-0.5))
				p.pixels[y*width+x] = [3]float32{min(shade*colour[0], 1), min(shade*colour[1], 1), min(shade*colour[2], 1)}
			}
		}
	}
	return p
}

// Flat returns an even grey.
func Flat(level float32) *Picture {
	return &Picture{1, 1, [][3]float32{{level, level, level}}}
}

// Blurred returns the picture with only one pixel for each so many, each way.
func (p *Picture) Blurred(by int) *Picture {
	small := &Picture{width: p.width / by, height: p.height / by}
	small.pixels = make([][3]float32, small.width*small.height)
	for y := range small.height * by {
		for x := range small.width * by {
			for c, value := range p.pixels[y*p.width+x] {
				small.pixels[y/by*small.width+x/by][c] += value / float32(by*by)
			}
		}
	}
	return small
}

// row fills in the picture's row at a height between two of its own.
func (p *Picture) row(row [][3]float32, y float32) {
	above := min(int(y), p.height-1)
	below, share := min(above+1, p.height-1), y-float32(above)
	for x := range row {
		a, b := p.pixels[above*p.width+min(x, p.width-1)], p.pixels[below*p.width+min(x, p.width-1)]
		for c := range a {
			row[x][c] = a[c] + share*(b[c]-a[c])
		}
	}
}
