package convert

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/probe"
	"bayerunpack/unpack"
)

// Explain names the first thing that downstream wants otherwise.
func (c *intake) Explain(r gstbridge.Refusal) error {
	made := r.Made.Structures()
	ours, theirs, found := made[0], r.Wanted.Structures()[0], false
	for _, m := range made {
		for _, w := range r.Wanted.Structures() {
			if m.Name() != w.Name() {
				continue
			}
			// A structure with the right format says more of what else is wrong.
			if !found || m.Clash(w) != "format" && ours.Clash(theirs) == "format" {
				ours, theirs, found = m, w, true
			}
		}
	}
	field := ours.Clash(theirs)
	switch {
	case !found:
		return fmt.Errorf("%s takes %s, and this element makes %s. Remove it, or put an element between that converts",
			nameOf(r), theirs.Name(), ours.Name())
	case field == "":
		return fmt.Errorf("%s takes only special memory. Put its uploading element, such as glupload, in front of it", nameOf(r))
	case field == "width" || field == "height":
		return fmt.Errorf("downstream asks for %s=%s, but after any crop the frames have %[1]s=%[3]s. Correct the caps filter, or the crop",
			field, brief(theirs, field), brief(ours, field))
	}
	return fmt.Errorf("downstream asks for %s=%s, but this element can only give %[3]s. Correct the caps filter, or put an element between that converts",
		field, brief(theirs, field), brief(ours, field))
}

// Explain knows the commonest mistakes with a mosaic.
func (r *repacker) Explain(no gstbridge.Refusal) error {
	made, wanted := ordersIn(r.outputs, no.Made), ordersIn(r.outputs, no.Wanted)
	isMono := func(order unpack.Order) bool { return order == unpack.Mono }
	switch {
	case len(made) == 0 || slices.ContainsFunc(made, func(order unpack.Order) bool { return slices.Contains(wanted, order) }):
	case r.lacksProperties && len(wanted) == 0 && ordersIn(naming.Unpacked(), no.Wanted) != nil:
		return fmt.Errorf("%s cannot read packed frames. Put bayerunpack in front of it, or remove bayerpack", nameOf(no))
	case !isMono(made[0]) && (len(wanted) == 0 || isMono(wanted[0]) && len(wanted) == 1):
		return fmt.Errorf("the frames are Bayer, which %s does not take. Put bayer2rgb after this element, or use bayerconvert in its place%s",
			nameOf(no), r.mendAsGrey(no))
	case isMono(made[0]) && len(wanted) > 0:
		return fmt.Errorf("the frames are mono, but %s takes only Bayer. Mono needs no bayer2rgb: send it straight to videoconvert, "+
			"or use bayerconvert, which takes both", nameOf(no))
	case len(wanted) > 0:
		return r.explainOrder(made[0], wanted[0])
	}
	return r.intake.Explain(no)
}

// mendAsGrey is for those who want the mosaic itself in a file, where downstream takes grey.
func (r *repacker) mendAsGrey(no gstbridge.Refusal) string {
	var taken []string
	for _, s := range no.Wanted.Structures() {
		for _, entry := range allowedBy(naming.Inputs(), s) {
			taken = append(taken, entry.Name.Format)
		}
	}
	if len(taken) == 0 || r.lacksProperties {
		return ""
	}
	const lead = ". To pass the samples on as grey, as for a lossless recording, set input-format="
	if !no.HasInput {
		return lead + "mono12p for rggb12p frames, or the like for others"
	}
	grey, rest := r.format(), ""
	grey.Order = unpack.Mono
	switch {
	case grey.Depth == 8 || slices.Contains(taken, "GRAY16_LE"):
	case slices.Contains(taken, "GRAY16_BE"):
		rest = ", and put videoconvert dither=none ! video/x-raw,format=GRAY16_BE after it"
	default:
		rest = ". Downstream takes only 8 bits of them, unless an encoder such as avenc_ffv1 comes first"
	}
	return fmt.Sprintf("%s%v on this element%s", lead, grey, rest)
}

// ExplainInput speaks only of a disguise. For other pictures, nothing here is the mend.
func (c *intake) ExplainInput(offered gstbridge.Caps) error {
	if c.lacksProperties || !slices.ContainsFunc(offered.Structures(), isDisguised) {
		return nil
	}
	return fmt.Errorf("upstream offers no raw frames, but %s. If its camera sends raw words under that name, "+
		"set input-format to what they are, such as grbg10le. If it sends a picture, remove this element", strings.Join(naming.Disguises, " or "))
}

func (r *repacker) explainOrder(made, wanted unpack.Order) error {
	crop := r.queryShape().crop
	if before := crop.Order(made); before != made {
		return fmt.Errorf("downstream asks for %v, but crop-left=%d and crop-top=%d turn %v into %v. "+
			"Ask for %[5]v in the caps filter, or crop by even numbers", wanted, crop.Left, crop.Top, before, made)
	}
	return fmt.Errorf("downstream asks for %v, but the frames are %v. Ask for %[2]v in the caps filter. If that order is wrong: %s",
		wanted, made, advice{lacksProperties: r.lacksProperties}.set("input-format"))
}

func ordersIn(table naming.Table, caps gstbridge.Caps) (orders []unpack.Order) {
	for _, s := range caps.Structures() {
		for _, entry := range allowedBy(table, s) {
			if !slices.Contains(orders, entry.Format.Order) {
				orders = append(orders, entry.Format.Order)
			}
		}
	}
	return orders
}

// nameOf does not start with the factory's name, which would get a capital.
func nameOf(r gstbridge.Refusal) string {
	return "the " + cmp.Or(r.Downstream, "element") + " downstream"
}

// brief returns a field's values, or the first of many.
func brief(s gstbridge.Structure, field string) string {
	const most = 12
	values := s.Texts(field)
	if len(values) > most {
		values = append(values[:most], "...")
	}
	return probe.List(values)
}
