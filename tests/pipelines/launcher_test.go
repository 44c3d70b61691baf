package pipelines

import (
	"strings"
	"testing"
)

// These need no camera. tests/camera has those that do.

func TestV4L2PackedsArgumentsAndStatuses(t *testing.T) {
	s := newShell(t)
	s.expect(`LD_PRELOAD=libm.so.6 v4l2packed -f pRAA sh -c 'echo "${LD_PRELOAD##*/} $*"' - --help`,
		"libv4l2packed.preload:libm.so.6 --help")
	s.run(`echo 'echo "plain $1"' >script; chmod +x script; touch data`)
	for _, c := range []struct {
		arguments, says string
		status          int
	}{
		{"sh -c 'exit 42'", "", 42},
		{"--help", "--format FORMAT", 0},
		{"--version", strings.TrimSpace(read(t, root+"/element/VERSION")), 0},
		{"", "Usage", 125},
		{"--", "Usage", 125},
		{"--format", "Usage", 125},
		{"--colour true", "unknown option --colour", 125},
		{"--format praa true", "pRAA rggb10p", 125},
		{"-fpRAA printenv V4L2PACKED_FORMAT", "pRAA", 0},
		{"--form=Mono12P -- printenv V4L2PACKED_FORMAT", "Y12P", 0},
		{"-f SRGGB12_CSI2P printenv V4L2PACKED_FORMAT", "pRCC", 0},
		{"--size 640 true", "1920x1080", 125},
		{"--rate fast true", "30000/1001", 125},
		{"--device no-such-sensor true", `no sensor called "no-such-sensor"`, 125},
		{"--device /dev/null true", "not a V4L2 node", 125},
		{"echo alsasrc device=hw:0 ! v4l2src device=/dev/null ! fakesink", "alsasrc device=hw:0 ! v4l2src device=/dev/null ! fakesink", 0},
		{"./script word", "plain word", 0},
		{"./data", "cannot run ./data", 126},
		{"no-such-command", "cannot run no-such-command", 127},
	} {
		if output, status := s.status("v4l2packed " + c.arguments); status != c.status || !strings.Contains(output, c.says) {
			t.Errorf("v4l2packed %s ended with %d:\n%s", c.arguments, status, output)
		}
	}
	s.expect(`PATH=:$PATH v4l2packed script here`, "plain here")
}

// Go's runtime takes over ignored signals, unblocks others and raises the limit on open files.
func TestV4L2PackedHandsOnSignalsAndLimits(t *testing.T) {
	s := newShell(t)
	const report = `grep -hE '^Sig(Ign|Blk)|^Max' /proc/self/status /proc/self/limits`
	seen := map[string]bool{}
	for _, caller := range []string{
		"env --default-signal",
		"ulimit -Sn 100; ulimit -Ss 4096; env --ignore-signal=PIPE,TERM,URG,SEGV,RTMAX --block-signal=INT,QUIT,CHLD,USR1",
		"env --ignore-signal --block-signal",
	} {
		want := s.run(caller + " " + report)
		s.expect(caller+" v4l2packed "+report, want)
		seen[want] = true
	}
	if len(seen) != 3 {
		t.Errorf("the callers do not differ: %v", seen)
	}
	s.expect(`sh -c 'echo $$; exec v4l2packed sh -c "echo \$\$"' | uniq | wc -l`, "1")
}
