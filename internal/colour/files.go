package colour

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// maxTuningBytes is seven times the largest file that libcamera has.
const maxTuningBytes = 1 << 20

// Search says which installed files are wanted.
type Search struct {
	// Path has folders to look in before the usual ones, with colons between them.
	Path string
	// IsMono prefers the file for a sensor's mono version.
	IsMono bool
}

// Load reads the tuning file at a path, or the installed one for a name such as "imx219".
func (s Search) Load(pathOrName string) (*Tuning, error) {
	path := pathOrName
	if !strings.ContainsAny(pathOrName, "/.") {
		if path = s.Find(pathOrName); path == "" {
			return nil, fmt.Errorf("no tuning file for %q is installed under %s. Install libcamera's (libcamera-ipa on Debian), "+
				"or set tuning to a path, such as ./%[1]s.json", pathOrName, strings.Join(s.roots(), " or "))
		}
	}
	text, err := readSmallFile(path)
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	var tuning *Tuning
	if err == nil {
		tuning, err = parseTuning(text)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot use the tuning file %s: %w. Correct that, or set tuning=none", path, err)
	}
	tuning.Path = path
	return tuning, nil
}

func readSmallFile(path string) ([]byte, error) {
	// Opening a pipe could wait for ever.
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil, cmp.Or(err, errors.New("it is not a plain file"))
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	text, err := io.ReadAll(io.LimitReader(file, maxTuningBytes+1))
	if len(text) > maxTuningBytes {
		return nil, fmt.Errorf("it is over the limit of %d bytes", maxTuningBytes)
	}
	return text, err
}

func (s Search) roots() []string {
	told := strings.FieldsFunc(s.Path, func(r rune) bool { return r == ':' })
	return append(told, "/usr/local/share/libcamera/ipa", "/usr/share/libcamera/ipa")
}

// Find returns the path of a model's installed file, or "".
func (s Search) Find(model string) string {
	if model = strings.ToLower(model); model == "" {
		return ""
	}
	names := []string{model, model + "_mono"}
	if s.IsMono {
		// Mainline Linux drives the ov9281 under its twin's name.
		names = []string{model + "_mono", model, strings.Replace(model, "ov9282", "ov9281", 1) + "_mono"}
	}
	// Raspberry Pi OS has the files for every board, and people edit their own board's.
	patterns := []string{"rpi/vc4/%s.json", "rpi/pisp/%s.json", "raspberrypi/%s.json", "simple/%s.yaml"}
	if board, _ := os.ReadFile("/proc/device-tree/compatible"); bytes.Contains(board, []byte("bcm2712")) {
		patterns[0], patterns[1] = patterns[1], patterns[0]
	}
	for _, root := range s.roots() {
		for _, name := range names {
			for _, pattern := range patterns {
				path := filepath.Join(root, fmt.Sprintf(pattern, name))
				if _, err := os.Stat(path); err == nil {
					return path
				}
			}
		}
	}
	return ""
}
