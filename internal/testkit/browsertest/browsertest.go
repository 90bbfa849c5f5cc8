// Package browsertest drives a headless Chromium from Go tests.
//
// Every method fails the test when it cannot do its job, and waits for the
// page rather than for the clock. A test also fails if its page throws, breaks
// its content security policy or writes an error to the console.
//
// The browser is the one named by the CHROMIUM variable, or else the first
// Chromium or Chrome on the PATH.
package browsertest

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// patience bounds each step. It is long because CI machines are slow, and is
// only ever spent by a test that is about to fail.
const patience = time.Minute

// A Tab is the one tab of a browser that lives as long as its test.
type Tab struct {
	t   testing.TB
	ctx context.Context

	mu       sync.Mutex
	problems []string
	requests []string
}

// Open starts a browser with a 1440 by 900 window and loads url. Flags are
// added to the browser's command line.
func Open(t testing.TB, url string, flags ...chromedp.ExecAllocatorOption) *Tab {
	t.Helper()
	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(findBrowser(t)),
		chromedp.StartTimeout(patience),
		chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true),
	}, flags)
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium's sandbox refuses root.
	}
	allocator, stopBrowser := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	tab := &Tab{t: t, ctx: ctx}

	if err := chromedp.Listen(ctx, tab.note); err != nil {
		stopBrowser()
		closeTab()
		t.Fatalf("start the browser: %v", err)
	}
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		tab.mu.Lock()
		defer tab.mu.Unlock()
		for _, problem := range tab.problems {
			t.Errorf("the page reported: %s", problem)
		}
	})

	tab.Resize(1440, 900)
	tab.Navigate(url)
	return tab
}

func findBrowser(t testing.TB) string {
	t.Helper()
	if path := os.Getenv("CHROMIUM"); path != "" {
		return path
	}
	for _, name := range []string{
		"chromium", "chromium-browser", "google-chrome",
		"/Applications/Chromium.app/Contents/MacOS/Chromium",
		"/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
	} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Fatal("no Chromium on the PATH: install it, or set CHROMIUM to its path")
	return ""
}

// note sees each of the browser's events before the reply to any later command.
func (tab *Tab) note(event any) {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	switch event := event.(type) {
	case *network.EventRequestWillBeSent:
		tab.requests = append(tab.requests, event.Request.URL)
	case *runtime.EventExceptionThrown:
		problem := event.ExceptionDetails.Text
		if thrown := event.ExceptionDetails.Exception; thrown != nil {
			problem += " " + thrown.Description
		}
		tab.problems = append(tab.problems, problem)
	case *runtime.EventConsoleAPICalled:
		if event.Type == "error" && len(event.Args) > 0 {
			tab.problems = append(tab.problems, event.Args[0].Description+string(event.Args[0].Value))
		}
	case *log.EventEntryAdded:
		// Chromium logs every HTTP error status, and tests provoke those on purpose.
		if event.Entry.Level == "error" && event.Entry.Source != "network" {
			tab.problems = append(tab.problems, event.Entry.Text)
		}
	}
}

// Requests returns the address of everything that the tab has asked for.
func (tab *Tab) Requests() []string {
	tab.mu.Lock()
	defer tab.mu.Unlock()
	return slices.Clone(tab.requests)
}

// Navigate loads url and waits for its load event.
func (tab *Tab) Navigate(url string) {
	tab.t.Helper()
	run(tab, "load "+url, chromedp.Navigate(url))
}

// Back presses the Back button, within one page.
func (tab *Tab) Back() {
	tab.t.Helper()
	Eval[bool](tab, `new Promise(done => { addEventListener("popstate", () => done(true), {once: true}); history.back(); })`)
}

// Resize sets the size of the window, in CSS pixels.
func (tab *Tab) Resize(width, height int64) {
	tab.t.Helper()
	run(tab, "resize the window", chromedp.EmulateViewport(width, height))
}

// PreferColors sets the user's colour scheme: "light" or "dark".
func (tab *Tab) PreferColors(scheme string) {
	tab.t.Helper()
	run(tab, "prefer "+scheme+" colours", chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
		})
		return err
	}))
}

// Click clicks the first element that matches the CSS selector, once it is visible.
func (tab *Tab) Click(selector string) {
	tab.t.Helper()
	run(tab, "click "+selector, chromedp.Click(chromedp.CSS(selector)))
}

// Submit submits the form that matches the CSS selector, and waits for the page that it leads to.
func (tab *Tab) Submit(selector string) {
	tab.t.Helper()
	run(tab, "submit "+selector, chromedp.WaitEvent(page.LoadEventFired, nil, chromedp.Submit(chromedp.CSS(selector))))
}

// Press types keys into whatever has the focus. Package
// github.com/chromedp/chromedp/kb names the special keys.
func (tab *Tab) Press(keys string) {
	tab.t.Helper()
	run(tab, fmt.Sprintf("press %q", keys), chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		for _, key := range keys {
			// chromedp.KeyEvent sends a key's character apart from its keydown, so
			// it would be typed even if the page cancels the keydown.
			strokes := kb.Encode(key)
			down, up := strokes[0], strokes[len(strokes)-1]
			down.Text = strokes[1].Text
			for _, stroke := range []*input.DispatchKeyEventParams{down, up} {
				if _, err := chromedp.Call(ctx, input.DispatchKeyEvent, *stroke); err != nil {
					return err
				}
			}
		}
		return nil
	}))
}

// Text returns the text of the first element that matches the CSS selector,
// once there is one.
func (tab *Tab) Text(selector string) string {
	tab.t.Helper()
	element := fmt.Sprintf("document.querySelector(%q)", selector)
	tab.WaitFor(element)
	return Eval[string](tab, element+".textContent")
}

// WaitFor waits until the JavaScript expression is truthy.
func (tab *Tab) WaitFor(expression string) {
	tab.t.Helper()
	// The loop is here and not in the page, whose policy may forbid eval.
	for deadline := time.Now().Add(patience); !Eval[bool](tab, "Boolean("+expression+")"); {
		if time.Now().After(deadline) {
			tab.t.Fatalf("never true: %s\nthe page reads:\n%.3000s", expression, Eval[string](tab, "document.body.innerText"))
		}
		time.Sleep(25 * time.Millisecond)
	}
}

// WaitText waits until some element that matches the CSS selector contains text.
func (tab *Tab) WaitText(selector, text string) {
	tab.t.Helper()
	tab.WaitFor(fmt.Sprintf("[...document.querySelectorAll(%q)].some(e => e.textContent.includes(%q))", selector, text))
}

// Eval returns the value of a JavaScript expression, awaiting it if it is a promise.
func Eval[T any](tab *Tab, expression string) T {
	tab.t.Helper()
	return run(tab, "evaluate "+expression, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
}

func run[T any](tab *Tab, what string, action chromedp.Action[T]) T {
	tab.t.Helper()
	ctx, cancel := context.WithTimeout(tab.ctx, patience)
	defer cancel()
	value, err := chromedp.Run(ctx, action)
	if err != nil {
		tab.t.Fatalf("%s: %v", what, err)
	}
	return value
}
