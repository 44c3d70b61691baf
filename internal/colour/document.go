package colour

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// document is a YAML or JSON file that is being read. It keeps the first fault,
// and its values are harmless after one, so readers need not check at each step.
type document struct {
	root value
	err  error
}

// value is a place in a document. Its node is nil where there is nothing.
type value struct {
	doc  *document
	node *yaml.Node
	key  string
}

func parseDocument(text []byte) (value, error) {
	var top yaml.Node
	if err := yaml.Unmarshal(text, &top); err != nil {
		return value{}, fmt.Errorf("it is neither JSON nor YAML: %s (comments start with #, and only plain spaces indent)",
			strings.TrimPrefix(err.Error(), "yaml: "))
	}
	if len(top.Content) == 0 || top.Content[0].Kind != yaml.MappingNode {
		return value{}, errors.New("it has no keys, and needs at least algorithms")
	}
	doc := new(document)
	doc.root = value{doc: doc, node: top.Content[0]}
	return doc.root, nil
}

func (v value) fail(format string, values ...any) {
	if v.doc.err != nil {
		return
	}
	place := v.key
	if v.exists() {
		place = strings.TrimSpace(fmt.Sprintf("%s (line %d)", v.key, v.node.Line))
	}
	v.doc.err = fmt.Errorf("%s %s", place, fmt.Sprintf(format, values...))
}

func (v value) exists() bool { return v.node != nil }

func (v value) named(key string) value { return value{v.doc, v.node, key} }

func (v value) child(node *yaml.Node, key string) value {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	return value{v.doc, node, key}
}

// content returns nothing for an empty value, such as an algorithm with no settings.
func (v value) content(kind yaml.Kind, name string) []*yaml.Node {
	switch {
	case v.doc.err != nil || !v.exists() || v.node.Tag == "!!null":
		return nil
	case v.node.Kind != kind:
		v.fail("is not %s", name)
		return nil
	}
	return v.node.Content
}

// mostKeys bounds the work on a file that is no tuning file.
const mostKeys = 256

func (v value) keys() (keys []string) {
	content := v.content(yaml.MappingNode, "a map of keys to values")
	if len(content) > 2*mostKeys {
		v.fail("has more than %d keys", mostKeys)
		return nil
	}
	for i := 0; i < len(content); i += 2 {
		key := content[i].Value
		switch at := v.child(content[i], strconv.Quote(key)); {
		// YAML takes a comment of C's kind, or a lost colon, for part of the next key.
		case content[i].Style == 0 && strings.ContainsAny(key, " \"/:=<"):
			at.fail("is not a key. Look for a lost colon or quote, or for a comment that does not start with #")
		case slices.Contains(keys, key):
			at.fail("is there twice. Remove one")
		}
		keys = append(keys, key)
	}
	return keys
}

func (v value) get(key string) value {
	path := strings.TrimPrefix(v.key+"."+key, ".")
	if i := slices.Index(v.keys(), key); i >= 0 {
		return v.child(v.node.Content[2*i+1], path)
	}
	return value{doc: v.doc, key: path}
}

func (v value) need(key string) value {
	found := v.get(key)
	if !found.exists() {
		found.fail("is missing")
	}
	return found
}

func (v value) list() (items []value) {
	for i, node := range v.content(yaml.SequenceNode, "a list") {
		items = append(items, v.child(node, fmt.Sprintf("%s[%d]", v.key, i)))
	}
	return items
}

// groups cuts a flat list into runs of a size.
func (v value) groups(size int, meaning string) [][]value {
	items := v.list()
	if len(items)%size != 0 {
		v.fail("has %d numbers, which are not groups of %d: %s", len(items), size, meaning)
		return nil
	}
	return slices.Collect(slices.Chunk(items, size))
}

func (v value) text(fallback string) string {
	if !v.exists() {
		return fallback
	}
	return strings.TrimSpace(v.node.Value)
}

func (v value) flag(fallback bool) bool {
	switch strings.ToLower(v.text(strconv.FormatBool(fallback))) {
	case "true", "yes", "on", "1", "1.0":
		return true
	case "false", "no", "off", "0", "0.0":
		return false
	}
	v.fail("is neither true nor false")
	return fallback
}

// number takes one in quotes too, as libcamera does.
func (v value) number(least, most float64) float64 {
	number, err := strconv.ParseFloat(v.text(""), 64)
	if err != nil || !(number >= least && number <= most) { // NaN fails this too
		v.fail("is %.40q, and must be a number from %g to %g", v.text(""), least, most)
		return least
	}
	return number
}

// numberOr is for an optional number from 0 up.
func (v value) numberOr(fallback, most float64) float64 {
	if !v.exists() {
		return fallback
	}
	return v.number(0, most)
}

func (v value) numbers(count int, least, most float64) (numbers []float64) {
	items := v.list()
	if len(items) != count {
		v.fail("has %d numbers, and needs %d", len(items), count)
		return nil
	}
	for _, item := range items {
		numbers = append(numbers, item.number(least, most))
	}
	return numbers
}
