// Package pipelines tests the built plugin from outside, as a user runs it.
// With TEST_INSTALLED set, it tests the installed one.
package pipelines

import (
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

var root, _ = filepath.Abs("../..")

func isInstalled() bool { return os.Getenv("TEST_INSTALLED") != "" }

func TestMain(m *testing.M) {
	environment := map[string]string{"G_DEBUG": "fatal-criticals", "ROOT": root, "LC_ALL": "C", "GST_INSPECT_NO_COLORS": "1"}
	if build := filepath.Join(root, "build"); !isInstalled() {
		if _, err := os.Stat(filepath.Join(build, "libgstbayerunpack.so")); err != nil {
			fmt.Println("Skipping the pipeline tests: run make first.")
			return
		}
		environment["GST_PLUGIN_PATH_1_0"], environment["PATH"] = build, build+":"+os.Getenv("PATH")
	}
	for name, value := range environment {
		_ = os.Setenv(name, value)
	}
	m.Run()
}

// shell runs scripts in a folder of its own, where $ROOT is the project.
type shell struct {
	*testing.T
	folder string
}

func newShell(t *testing.T) shell { return shell{t, t.TempDir()} }

func (s shell) status(script string) (output string, status int) {
	s.Helper()
	// A first build of go-gst may be among the scripts.
	limit, cancel := context.WithTimeout(context.Background(), 9*time.Minute)
	defer cancel()
	command := exec.CommandContext(limit, "sh", "-ec", script)
	command.Dir, command.WaitDelay = s.folder, time.Second
	bytes, err := command.CombinedOutput()
	if exit := new(exec.ExitError); err != nil && !errors.As(err, &exit) {
		s.Fatal(err)
	}
	return strings.TrimSpace(string(bytes)), command.ProcessState.ExitCode()
}

func (s shell) run(script string) string {
	s.Helper()
	output, status := s.status(script)
	if status != 0 {
		s.Fatalf("%s\nended with %d:\n%s", script, status, output)
	}
	return output
}

func (s shell) expect(script, want string) {
	s.Helper()
	if got := s.run(script); got != want {
		s.Errorf("%s\nprinted %q, want %q", script, got, want)
	}
}

func (s shell) write(name string, data []byte) {
	if err := os.WriteFile(filepath.Join(s.folder, name), data, 0o644); err != nil {
		s.Fatal(err)
	}
}

func (s shell) picture(name string) image.Image {
	s.Helper()
	picture, err := png.Decode(strings.NewReader(read(s.T, filepath.Join(s.folder, name))))
	if err != nil {
		s.Fatal(err)
	}
	return picture
}

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}
