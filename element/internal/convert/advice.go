package convert

// advice words a mend for the element that gives it, and for its place in the pipeline.
type advice struct {
	lacksProperties, isBehindParser bool
}

func (c *intake) advice() advice {
	return advice{c.lacksProperties, c.upstream.factory == "rawbayerparse"}
}

// set is the sentence that asks for one of bayerunpack's input properties.
func (a advice) set(property string) string {
	if a.lacksProperties {
		return "Put a bayerunpack with its " + property + " property set in front"
	}
	return "Set the " + property + " property"
}

// paste is the sentence that asks for exact settings. It does not end in one,
// where the full stop would be copied too.
func (a advice) paste(settings string) string {
	if a.lacksProperties {
		return "Put bayerunpack " + settings + " in front"
	}
	return "Set " + settings + " on this element"
}

// forShortBuffer is the sentence for a buffer that does not hold its frame.
func (a advice) forShortBuffer() string {
	switch {
	case a.lacksProperties:
		return "Check the format and the size in the caps"
	case a.isBehindParser:
		return "The frames were cut by rawbayerparse: set its format, stride and offset properties, and not this element's"
	}
	return "Check the format, the size, and the stride and offset properties"
}
