package naming

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"

	"bayerunpack/internal/v4l2"
	"bayerunpack/unpack"
)

// suggest ends the error for an unknown name. What it offers keeps the order and
// the depth that were typed, since another would give a wrong picture silently.
func (t nameTable) suggest(name string) string {
	const longest, most = 64, 4
	name = name[:min(len(name), longest)]
	lower := strings.ToLower(name)
	var names []string
	for _, raw := range v4l2.RawFormats() {
		if strings.EqualFold(name, raw.FourCC.String()) {
			names = append(names, raw.FourCC.String())
		}
	}
	if len(names) > 0 {
		return "letter case matters in a fourcc, and the nearest known names are " + strings.Join(names, ", ")
	}

	order, hasOrder := typedOrder(lower)
	depth, hasDepth := typedDepth(lower)
	distances := map[string]int{}
	for known, formats := range t.exact {
		first, last := formats[0], formats[len(formats)-1]
		if hasDepth && first.Depth != depth || hasOrder && (first.Order != order || last.Order != order) {
			continue
		}
		names = append(names, known)
		// Letter case only breaks ties.
		distances[known] = longest*levenshtein.ComputeDistance(lower, strings.ToLower(known)) + levenshtein.ComputeDistance(name, known)
	}
	if len(names) == 0 {
		return "the known depths are 8, 10, 12, 14 and 16 bits"
	}
	slices.SortFunc(names, func(a, b string) int { return cmp.Or(distances[a]-distances[b], strings.Compare(a, b)) })
	return "the nearest known names are " + strings.Join(names[:min(len(names), most)], ", ")
}

var (
	wholeOrder = regexp.MustCompile(`bggr|gbrg|grbg|rggb|mono|gr[ae]y`)
	// The short forms of GenICam, fourccs and libcamera: BayerRG12, RG12, Y12, R12.
	shortOrder = regexp.MustCompile(`bayer[ _-]?(bg|gb|gr|rg)|^(bg|gb|gr|rg|y|r)\d`)
	// Digits that are no depth: the names of standards, and sizes.
	otherDigits = regexp.MustCompile(`csi-?2|ipu3|ip3|comp\d|pc1|v4l2|\d+x\d+`)
	number      = regexp.MustCompile(`\d+`)
)

func typedOrder(lower string) (unpack.Order, bool) {
	start := wholeOrder.FindString(lower)
	if short := shortOrder.FindStringSubmatch(lower); start == "" && short != nil {
		start = short[1] + short[2]
	}
	switch start {
	case "":
		return 0, false
	case "gray", "grey", "y", "r":
		return unpack.Mono, true
	}
	return likelyOrders[slices.IndexFunc(likelyOrders, func(order unpack.Order) bool {
		return strings.HasPrefix(order.String(), start)
	})], true
}

func typedDepth(lower string) (int, bool) {
	depth, err := strconv.Atoi(number.FindString(otherDigits.ReplaceAllString(lower, " ")))
	return depth, err == nil
}
