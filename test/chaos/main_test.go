//go:build chaos

// Package chaos_test runs real minerd processes in network namespaces, and injects faults. run.sh starts it.
package chaos_test

import (
	"flag"
	"fmt"
	"net"
	"net/http"
	"os"
	"testing"
	"time"
)

var (
	seed  = flag.Uint64("seed", 1, "decides the prompts, who is killed and when, and which frames are lost")
	tools = flag.String("tools", "", "the folder in which run.sh has left the programs")
	logs  = flag.String("logs", "", "a folder in which to keep the nodes' logs")
)

// patience is only ever used up by a scenario that fails.
const patience = 3 * time.Minute

func TestMain(m *testing.M) {
	// As the first process of its PID namespace, it takes every other with it however it ends.
	if interfaces, _ := net.Interfaces(); os.Getpid() != 1 || len(interfaces) > 1 {
		fmt.Fprintln(os.Stderr,
			"these tests change mounts, links and firewalls, so they run only in the namespaces that test/chaos/run.sh makes")
		os.Exit(2)
	}
	http.DefaultClient.Transport = &http.Transport{DialContext: dialLoopback}
	m.Run()
}

// eventually waits for a condition, and returns how long that took.
func eventually(t *testing.T, what string, done func() bool) time.Duration {
	t.Helper()
	began := time.Now()
	for tick := time.Tick(200 * time.Millisecond); !done(); <-tick {
		if time.Since(began) > patience {
			t.Fatal("gave up waiting for " + what)
		}
	}
	return since(began)
}

func since(began time.Time) time.Duration { return time.Since(began).Round(100 * time.Millisecond) }

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
