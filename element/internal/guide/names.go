package guide

import (
	"slices"

	"bayerunpack/element/internal/modes"
	"bayerunpack/internal/gstbridge"
	"bayerunpack/internal/naming"
	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

// view is how a camera's format appears in caps.
type view struct {
	truth unpack.Format
	// asked is what v4l2src is told to capture, and shown what downstream is told.
	// They differ where the node lacks the 8-bit format of the sensor's order.
	asked, shown naming.Entry
}

func (v view) isDisguised() bool { return v.asked.Format != v.truth }

func (v view) posesAsBayer() bool {
	return v.truth.Order == unpack.Mono && v.shown.Format.Order != unpack.Mono
}

func ownName(format unpack.Format) naming.Name {
	return naming.Name{MediaType: naming.Bayer, Format: format.String()}
}

// namesIn returns those of our input formats that some caps name.
func namesIn(caps gstbridge.Caps) (names naming.Table) {
	for _, s := range caps.Structures() {
		for _, text := range s.Texts("format") {
			entry := naming.Entry{Name: naming.Name{MediaType: s.Name(), Format: text}}
			var isOurs bool
			if entry.Format, isOurs = naming.Inputs().Lookup(entry.Name); isOurs && !slices.Contains(names, entry) {
				names = append(names, entry)
			}
		}
	}
	return names
}

func entriesOf(table naming.Table, format unpack.Format) naming.Table {
	return table.Where(func(entry naming.Entry) bool { return entry.Format == format })
}

// viewsOf lists the ways to get a format through a v4l2src that knows some
// names, the best first. With mayPose, mono may pass for Bayer.
func viewsOf(truth unpack.Format, known naming.Table, mayPose bool) (views []view) {
	bytes := unpack.Format{Order: truth.Order, Depth: 8}
	// v4l2src drops a frame that is smaller than its video/x-raw caps say.
	carriers := known.Where(func(entry naming.Entry) bool { return entry.Format.Depth == 8 || entry.Name.MediaType == naming.Bayer })
	slices.SortStableFunc(carriers, func(a, b naming.Entry) int { return a.Format.Depth - b.Format.Depth })
	shown := slices.Concat(entriesOf(known, truth), entriesOf(naming.Unpacked(), bytes), entriesOf(naming.Own(), bytes))
	if mayPose && truth.Order == unpack.Mono {
		shown = append(shown, naming.Unpacked().Where(func(entry naming.Entry) bool { return entry.Format.Depth == 8 })...)
	}
	for _, entry := range shown {
		if asked := slices.Concat(entriesOf(known, entry.Format), carriers); len(asked) > 0 {
			if v := (view{truth, asked[0], entry}); !slices.Contains(views, v) {
				views = append(views, v)
			}
		}
	}
	return views
}

// rename gives every structure of caps that are ours alone one name.
func rename(caps gstbridge.Caps, name naming.Name) gstbridge.Caps {
	for _, s := range caps.Structures() {
		s.SetName(name.MediaType)
		s.SetTexts("format", name.Format)
	}
	return caps
}

// appendAs appends copies of structures under another name.
func appendAs(result gstbridge.Caps, structures []gstbridge.Structure, name naming.Name) {
	for _, s := range structures {
		added := result.AppendCopy(s)
		added.SetName(name.MediaType)
		added.SetTexts("format", name.Format)
	}
}

// appendCommon appends what downstream and v4l2src both allow of some offers in
// this view, under the format's own name. It reports whether there was any.
func (v view) appendCommon(allowed gstbridge.Caps, offers []v4l2.Offer, wanted, own gstbridge.Caps) bool {
	offered := rename(gstbridge.ParseCaps(modes.Caps(offers)), v.shown.Name)
	defer offered.Unref()
	liked, asked := wanted.Intersect(offered), gstbridge.NewCaps()
	defer liked.Unref()
	defer asked.Unref()
	appendAs(asked, liked.Structures(), v.asked.Name)
	common := asked.Intersect(own)
	defer common.Unref()
	appendAs(allowed, common.Structures(), ownName(v.truth))
	return len(common.Structures()) > 0
}

func overlap(a, b gstbridge.Caps) bool {
	common := a.Intersect(b)
	defer common.Unref()
	return len(common.Structures()) > 0
}
