package dashboard

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/minerd/minerd/internal/base/must"
	"github.com/minerd/minerd/internal/base/testenv"
)

// browser is a headless Chromium with one tab.
type browser struct {
	t   *testing.T
	ctx context.Context
}

func newBrowser(t *testing.T) browser {
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	path, err := exec.LookPath("chromium")
	if err != nil {
		testenv.Missing(t, err.Error())
	}
	options := []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(path), chromedp.Headless, chromedp.DisableGPU, chromedp.NoFirstRun,
		chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	}
	for _, off := range []string{
		"background-networking", "component-update", "sync", "quic", "breakpad", "dev-shm-usage",
	} {
		options = append(options, chromedp.Flag("disable-"+off, true))
	}
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(release)
	ctx, cancel := chromedp.NewContext(allocator)
	t.Cleanup(cancel)
	b := browser{t, ctx}
	b.do(chromedp.EmulateViewport(1280, 800))

	// A breach of the content policy or an exception fails the test. A refusal by the node may be what it wants.
	console, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for message, err := range console {
			if err == nil && message.Source != "network" && (message.IsException() || message.Type == chromedp.ConsoleError) {
				t.Errorf("the console has %s", message)
			}
		}
	}()
	t.Cleanup(func() {
		cancel()
		<-done
	})
	return b
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

// value returns a JavaScript expression's as a string.
func (b browser) value(expression string) string {
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	if err != nil {
		return err.Error()
	}
	return value
}

// await waits for an expression to have a value.
func (b browser) await(expression, want string) {
	b.t.Helper()
	defer func() {
		if b.t.Failed() {
			b.t.Logf("%s is %s", expression, b.value(expression))
		}
	}()
	eventually(b.t, expression+" to be "+want, func() bool { return b.value(expression) == want })
}

// shows waits for some element that matches a selector to contain a text.
func (b browser) shows(selector, text string) {
	b.t.Helper()
	b.await(fmt.Sprintf("[...document.querySelectorAll(%q)].some(e => e.textContent.includes(%q))", selector, text),
		"true")
}

func (b browser) count(selector string, want int) {
	b.t.Helper()
	b.await(fmt.Sprintf("document.querySelectorAll(%q).length", selector), fmt.Sprint(want))
}

func (b browser) open(address string) {
	b.t.Helper()
	b.do(chromedp.Navigate("about:blank"), chromedp.Navigate(address))
}

// tabTo presses Tab until an element that matches a selector has the focus, and then types.
func (b browser) tabTo(selector, keys string) {
	b.t.Helper()
	b.shows(selector, "")
	for range 60 {
		if b.value(fmt.Sprintf("document.activeElement.matches(%q)", selector)) == "true" {
			b.do(chromedp.KeyEvent(keys))
			return
		}
		b.do(chromedp.KeyEvent("\t"))
	}
	b.t.Fatalf("the keyboard does not reach %s", selector)
}

func (b browser) prefer(scheme string) {
	b.t.Helper()
	must.Get(chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	}))
}

const (
	isDark = `getComputedStyle(document.body).backgroundColor.match(/\d+/)[0] < 128`
	// unnamed lists the controls and charts of which a screen reader could say nothing.
	unnamed = `[...document.querySelectorAll("a, button, input, select, textarea, [role=img]")]` +
		`.filter(e => !(e.ariaLabel || e.labels?.length || e.textContent.trim())).map(e => e.outerHTML)`
	// outside lists what was loaded from another origin, or has a secret in its address.
	outside = `performance.getEntriesByType("resource").map(e => e.name)` +
		`.filter(name => !name.startsWith(location.origin + "/") || /mk_|ticket/.test(name))`
	// spilling lists what is wider than the screen, or has to be scrolled sideways.
	spilling = `[document.documentElement, ...document.querySelectorAll(".scroll, .card")]` +
		`.filter(e => e.scrollWidth > e.clientWidth).map(e => e.tagName + e.textContent.slice(0, 40))`
)

// inspect checks what holds for every page, on a desktop and a phone, in light and dark. It saves
// pictures of them in the folder that MINERD_TEST_SCREENSHOTS names.
func (b browser) inspect(name string) {
	b.t.Helper()
	b.await(unnamed, "")
	b.await(outside, "")
	b.count("main img, main script", 0)
	for _, width := range []int64{360, 1280} {
		b.do(chromedp.EmulateViewport(width, 800))
		b.await(spilling, "")
		for _, scheme := range []string{"dark", "light"} {
			b.prefer(scheme)
			b.await(isDark, fmt.Sprint(scheme == "dark"))
			if dir := os.Getenv("MINERD_TEST_SCREENSHOTS"); dir != "" {
				file := filepath.Join(dir, strings.Join([]string{name, fmt.Sprint(width), scheme}, "-")+".png")
				must.Do(os.WriteFile(file, must.Get(chromedp.Run(b.ctx, chromedp.FullScreenshot(100))), 0o644))
			}
		}
	}
}
