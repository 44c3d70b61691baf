package dispatch

import (
	"strings"
	"testing"
)

type named string

func (n named) String() string { return string(n) }

func TestChoose(t *testing.T) {
	runnable, standIns := []named{"avx2", "portable"}, map[string]string{"avx512": "avx2", "sve": "neon"}
	for given, want := range map[string]named{"": "avx2", "Portable": "portable", "AVX512": "avx2", "sve": "", "mmx": ""} {
		t.Setenv(Variable, given)
		got, err := Choose(runnable, standIns)
		if got != want || (err == nil) != (want != "") {
			t.Errorf("%q gives %q, %v", given, got, err)
		}
		if err != nil && (!strings.Contains(err.Error(), Variable+"="+given) || !strings.HasSuffix(err.Error(), "avx2, portable")) {
			t.Errorf("%q gives %q, which lacks the cause or the mend", given, err)
		}
	}
}
