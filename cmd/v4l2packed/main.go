// Command v4l2packed sets a raw camera up, and runs a command with the library in
// preload/, which lets GStreamer's v4l2src read it.
package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

// The build sets these.
var version, libraryName, libraryFolder string

// As env(1) has them, so that they stand apart from the command's own.
const (
	exitOwnFault  = 125
	exitCannotRun = 126
	exitNotFound  = 127
)

func main() {
	restoreIgnoredSignals()
	os.Exit(run(os.Args[1:]))
}

func run(arguments []string) (status int) {
	o, err := parseOptions(arguments)
	switch {
	case err != nil:
		complain(err)
		return exitOwnFault
	case o.wantsHelp:
		fmt.Print(usage)
		return 0
	case o.wantsVersion:
		fmt.Println("v4l2packed", version)
		return 0
	case o.wantsList:
		return list()
	case len(o.command) == 0:
		fmt.Fprint(os.Stderr, usage)
		return exitOwnFault
	}
	if err = addPreload(); err == nil {
		err = setUpCameras(&o)
	}
	if err != nil {
		complain(err)
		return exitOwnFault
	}
	err = execute(o.command)
	complain(fmt.Errorf("cannot run %s: %w", o.command[0], err))
	if errors.Is(err, unix.ENOENT) {
		return exitNotFound
	}
	return exitCannotRun
}

func complain(err error) { fmt.Fprintln(os.Stderr, "v4l2packed:", err) }

func addPreload() error {
	library := filepath.Join(libraryFolder, libraryName)
	// A build tree has the library beside the program.
	if self, err := os.Executable(); err == nil && unix.Access(filepath.Join(filepath.Dir(self), libraryName), unix.R_OK) == nil {
		library = filepath.Join(filepath.Dir(self), libraryName)
	}
	if err := unix.Access(library, unix.R_OK); err != nil || libraryName == "" {
		return fmt.Errorf("cannot read its library, %s. Install v4l2packed again", library)
	}
	if strings.ContainsAny(library, " :") {
		return fmt.Errorf("LD_PRELOAD cannot name %q. Use a path without spaces or colons", library)
	}
	if others := os.Getenv("LD_PRELOAD"); others != "" {
		library += ":" + others
	}
	return os.Setenv("LD_PRELOAD", library)
}
