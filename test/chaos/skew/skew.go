//go:build chaos

// Package skew sets a program's wall clock off by the duration in CHAOS_SKEW. run.sh adds it to a second build of
// minerd with -overlay; no source of minerd's imports it.
//
// Go reads the time by calling the kernel's vDSO through a pointer, with C's conventions. This package points that at
// a function of its own. Overlaying package time would do too, but would recompile everything.
package skew

/*
#include <stdint.h>
#include <time.h>

static time_t offset;

static int skewed(clockid_t clock, struct timespec *now) {
	int status = clock_gettime(clock, now);
	if (clock == CLOCK_REALTIME) now->tv_sec += offset;
	return status;
}

static uintptr_t skew(time_t seconds) {
	offset = seconds;
	return (uintptr_t)skewed;
}
*/
import "C"

import (
	"os"
	"time"
	_ "unsafe" // for linkname
)

//go:linkname clockGettime runtime.vdsoClockgettimeSym
var clockGettime uintptr

func init() {
	by, err := time.ParseDuration(os.Getenv("CHAOS_SKEW"))
	if err != nil {
		panic(err)
	}
	clockGettime = uintptr(C.skew(C.time_t(by / time.Second)))
}
