package caps

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// structure is caps of one structure. The values have lost their types and quotes.
type structure struct {
	name   string
	fields map[string]string
}

func parseStructure(caps string) (structure, error) {
	parts, err := split(strings.TrimRight(caps, "; \t\r\n"))
	if err != nil {
		return structure{}, err
	}
	name, _, _ := strings.Cut(parts[0], "(") // features, such as (memory:DMABuf)
	s := structure{strings.TrimSpace(name), map[string]string{}}
	for _, part := range parts[1:] {
		field, value, found := strings.Cut(part, "=")
		if !found {
			return s, fmt.Errorf("%.40q is no field: one is written name=value", strings.TrimSpace(part))
		}
		if value = strings.TrimSpace(value); strings.HasPrefix(value, "(") {
			_, value, _ = strings.Cut(value, ")")
		}
		s.fields[strings.TrimSpace(field)] = strings.Trim(strings.TrimSpace(value), `"`)
	}
	return s, nil
}

// split cuts at the commas that are outside quotes and brackets.
func split(caps string) (parts []string, err error) {
	start, depth, isQuoted := 0, 0, false
	for i := 0; i < len(caps) && depth >= 0; i++ {
		switch c := caps[i]; {
		case c == '\\':
			i++
		case c == '"':
			isQuoted = !isQuoted
		case isQuoted:
		case strings.IndexByte("([{<", c) >= 0:
			depth++
		case strings.IndexByte(")]}>", c) >= 0:
			depth--
		case depth == 0 && c == ',':
			parts, start = append(parts, caps[start:i]), i+1
		case depth == 0 && c == ';':
			return nil, errors.New("they are not fixed, but have several structures: " + useFixed)
		}
	}
	if depth != 0 || isQuoted {
		return nil, errors.New("their brackets or quotes do not pair up")
	}
	return append(parts, caps[start:]), nil
}

const useFixed = "use a sample's caps, or a pad's current ones"

func (s structure) require(fields ...string) error {
	for _, field := range fields {
		if s.fields[field] == "" {
			return fmt.Errorf("they lack a %s", field)
		}
	}
	return nil
}

func (s structure) checkFixed(fields ...string) error {
	for _, field := range fields {
		if strings.ContainsAny(s.fields[field], "[{") {
			return fmt.Errorf("their %s is not fixed: %s", field, useFixed)
		}
	}
	return nil
}

// integer leaves to as it is for a missing field.
func (s structure) integer(field string, to *int) error {
	text, found := s.fields[field]
	if !found {
		return nil
	}
	value, err := strconv.ParseInt(text, 0, 32)
	if err != nil {
		return fmt.Errorf("their %s, %.40q, is no whole number of 32 bits", field, text)
	}
	*to = int(value)
	return nil
}
