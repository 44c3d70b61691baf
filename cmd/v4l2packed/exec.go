package main

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"unsafe"

	"golang.org/x/sys/unix"
)

// The signal mask belongs to a thread, so the command must start from the one
// whose mask we set.
func init() { runtime.LockOSThread() }

// Go's runtime has put handlers on ignored signals and has unblocked others
// before main runs. inherited.go points these to its record of what was before.
var (
	callersHandlers = new([65]uintptr)
	callersMask     = new([2]uint32)
)

func restoreIgnoredSignals() {
	const ignore = 1 // SIG_IGN
	for signal, handler := range callersHandlers {
		if handler == ignore {
			// os/signal cannot ignore them all.
			action := [8]uintptr{ignore}
			_, _, _ = unix.RawSyscall6(unix.SYS_RT_SIGACTION, uintptr(signal), uintptr(unsafe.Pointer(&action)), 0, unsafe.Sizeof(*callersMask), 0, 0)
		}
	}
}

// execute does as execvp(3), and returns only if it fails. syscall.Exec puts
// back the limit on open files, which Go raises.
func execute(command []string) error {
	_, _, _ = unix.RawSyscall6(unix.SYS_RT_SIGPROCMASK, unix.SIG_SETMASK, uintptr(unsafe.Pointer(callersMask)), 0, unsafe.Sizeof(*callersMask), 0, 0)
	if command[0] == "" || strings.Contains(command[0], "/") {
		return executeFile(command[0], command)
	}
	folders, isSet := os.LookupEnv("PATH")
	if !isSet {
		folders = "/bin:/usr/bin"
	}
	var failure error = unix.ENOENT
	for _, folder := range strings.Split(folders, ":") {
		switch err := executeFile(filepath.Join(folder, command[0]), command); {
		case errors.Is(err, unix.EACCES):
			failure = err
		case !errors.Is(err, unix.ENOENT) && !errors.Is(err, unix.ENOTDIR):
			return err
		}
	}
	return failure
}

func executeFile(path string, command []string) error {
	err := syscall.Exec(path, command, os.Environ())
	if errors.Is(err, unix.ENOEXEC) {
		return syscall.Exec("/bin/sh", append([]string{"/bin/sh", path}, command[1:]...), os.Environ())
	}
	return err
}
