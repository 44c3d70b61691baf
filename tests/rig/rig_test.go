//go:build rig

// Package rig tests the camera routes on the kernel's own sensor and receiver
// drivers, each time from a fresh boot. board/ has the hardware that they see,
// and guest.sh what a script may use.
package rig

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

var (
	stage string
	// registry is GStreamer's, from an earlier boot, which spares later ones a scan.
	registry atomic.Pointer[[]byte]
)

func TestMain(m *testing.M) {
	if err := runStaged(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func runStaged(m *testing.M) (err error) {
	if stage, err = os.MkdirTemp("", "rig"); err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(stage) }()
	for _, command := range [][]string{{"./prepare"}, {"./stage", "../../build", stage}} {
		if output, err := exec.Command(command[0], command[1:]...).CombinedOutput(); err != nil {
			return fmt.Errorf("%s%s: %w. Use make test-camera", output, command[0], err)
		}
	}
	m.Run()
	return nil
}

// guest is what a boot has left in its /mnt.
type guest struct {
	*testing.T
	folder, console string
}

// boot runs a bash script on a machine of its own, beside other tests.
func boot(t *testing.T, script string) guest {
	t.Helper()
	t.Parallel()
	g := guest{T: t, folder: t.TempDir()}
	g.write("script.sh", []byte(script))
	if known := registry.Load(); known != nil {
		g.write("registry.bin", *known)
	}
	machine := exec.Command("./boot", stage, g.folder)
	console, err := machine.CombinedOutput()
	t.Logf("the guest took %v of processor time", machine.ProcessState.UserTime().Round(time.Second))
	g.console = string(console)
	if _, unfinished := os.Stat(g.path("finished")); err != nil || unfinished != nil {
		t.Fatalf("the guest did not finish (%v):\n%s", err, g.console)
	}
	if scanned, err := os.ReadFile(g.path("registry.bin")); err == nil {
		registry.Store(&scanned)
	}
	return g
}

func (g guest) path(name string) string { return filepath.Join(g.folder, name) }

func (g guest) write(name string, data []byte) {
	if err := os.WriteFile(g.path(name), data, 0o644); err != nil {
		g.Fatal(err)
	}
}

// file returns what the script wrote under a name.
func (g guest) file(name string) []byte {
	g.Helper()
	data, err := os.ReadFile(g.path(name))
	if err != nil {
		g.Fatalf("%v. The console shows:\n%s", err, g.console)
	}
	return data
}

// timedOut is the status of a step that was still running after STEP_SECONDS.
const timedOut = 124

// step returns the output and the status of one of the script's steps.
func (g guest) step(name string) (output string, status int) {
	g.Helper()
	status, err := strconv.Atoi(strings.TrimSpace(string(g.file(name + ".status"))))
	if err != nil {
		g.Fatal(err)
	}
	return string(g.file(name + ".log")), status
}

// succeeds requires that a step ended well and printed each text, and returns its output.
func (g guest) succeeds(name string, texts ...string) string {
	g.Helper()
	return g.ends(name, func(status int) bool { return status == 0 }, texts)
}

// fails is the same for a step that must end in an error of its own: no hang and no crash.
func (g guest) fails(name string, texts ...string) {
	g.Helper()
	const firstSignal, lastSignal = 129, 192
	g.ends(name, func(status int) bool {
		return status != 0 && status != timedOut && (status < firstSignal || status > lastSignal)
	}, texts)
}

func (g guest) ends(name string, isExpected func(status int) bool, texts []string) string {
	g.Helper()
	output, status := g.step(name)
	if !isExpected(status) {
		g.Errorf("%s ended with %d:\n%s", name, status, output)
		return output
	}
	for _, text := range texts {
		if !strings.Contains(output, text) {
			g.Errorf("%s does not say %q:\n%s", name, text, output)
		}
	}
	return output
}
