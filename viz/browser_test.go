package viz_test

import (
	"bufio"
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// browser drives one tab of a headless Chromium through the DevTools protocol, on a pair of pipes.
type browser struct {
	t        *testing.T
	commands *os.File
	replies  *bufio.Reader
	lastID   int
	session  string
	// events has the parameters of the events so far, by their name.
	events map[string][]string
}

type object = map[string]any

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func pipe(t *testing.T) (read, write *os.File) {
	read, write, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { read.Close(); write.Close() })
	return read, write
}

func startBrowser(t *testing.T) *browser {
	program, err := exec.LookPath("chromium")
	if err != nil && os.Getenv("CI") != "" {
		t.Fatal("CI must test the page, but chromium is not on PATH")
	} else if err != nil {
		t.Skip("chromium is not on PATH, so the page is not tested in a browser")
	}
	// Chromium's child processes may still write as they end, which t.TempDir would take for a failure.
	profile := must(os.MkdirTemp("", "qopt-chromium"))
	t.Cleanup(func() { _ = os.RemoveAll(profile) })
	flags := strings.Fields(`--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
		--disable-component-update --disable-sync --remote-debugging-pipe --window-size=1280,900`)
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox")
	}
	theirCommands, commands := pipe(t)
	replies, theirReplies := pipe(t)
	process := exec.Command(program, append(flags, "--user-data-dir="+profile)...)
	process.ExtraFiles = []*os.File{theirCommands, theirReplies}
	if err := process.Start(); err != nil {
		t.Fatal(err)
	}
	theirReplies.Close()
	t.Cleanup(func() {
		commands.Close() // Chromium ends with its pipe
		defer time.AfterFunc(20*time.Second, func() { _ = process.Process.Kill() }).Stop()
		_ = process.Wait()
	})
	if err := replies.SetReadDeadline(time.Now().Add(4 * time.Minute)); err != nil {
		t.Fatal(err)
	}
	b := &browser{t: t, commands: commands, replies: bufio.NewReader(replies), events: map[string][]string{}}
	target := b.call("Target.createTarget", object{"url": "about:blank"})["targetId"]
	b.session = b.call("Target.attachToTarget", object{"targetId": target, "flatten": true})["sessionId"].(string)
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		b.call(domain+".enable", object{})
	}
	b.call("Emulation.setFocusEmulationEnabled", object{"enabled": true})
	return b
}

type browserMessage struct {
	ID            int
	Method        string
	Params        json.RawMessage
	Result, Error object
}

func (b *browser) receive() (m browserMessage) {
	b.t.Helper()
	text, err := b.replies.ReadBytes(0)
	if err == nil {
		err = json.Unmarshal(text[:len(text)-1], &m)
	}
	if err != nil {
		b.t.Fatalf("reading from chromium: %v", err)
	}
	b.events[m.Method] = append(b.events[m.Method], string(m.Params))
	return m
}

func (b *browser) call(method string, params object) object {
	b.t.Helper()
	b.lastID++
	command := object{"id": b.lastID, "method": method, "params": params}
	if b.session != "" {
		command["sessionId"] = b.session
	}
	if _, err := b.commands.Write(append(must(json.Marshal(command)), 0)); err != nil {
		b.t.Fatal(err)
	}
	for {
		if m := b.receive(); m.ID == b.lastID {
			if m.Error != nil {
				b.t.Fatalf("%s: %v", method, m.Error)
			}
			return m.Result
		}
	}
}

// await returns once an event has come whose parameters contain a text.
func (b *browser) await(event, text string) {
	b.t.Helper()
	for !strings.Contains(strings.Join(b.events[event], ""), text) {
		b.receive()
	}
}

func (b *browser) open(path string) {
	b.t.Helper()
	clear(b.events)
	b.call("Page.navigate", object{"url": "file://" + path})
	b.await("Page.frameNavigated", "file://")
	b.evaluate(`new Promise(done => document.readyState === "complete" ? done() : addEventListener("load", () => done()))`)
}

func (b *browser) evaluate(script string) any {
	b.t.Helper()
	reply := b.call("Runtime.evaluate", object{"expression": script, "returnByValue": true, "awaitPromise": true})
	if failure := reply["exceptionDetails"]; failure != nil {
		b.t.Fatalf("%s: %v", script, failure)
	}
	return reply["result"].(object)["value"]
}

// centre scrolls to an element and returns its middle.
func (b *browser) centre(selector string) (x, y float64) {
	b.t.Helper()
	at := b.evaluate(`{ const e = document.querySelector("` + selector + `"); (e.closest(".viewport") ?? e).scrollIntoView({block: "center"});
		const r = e.getBoundingClientRect(); [r.x + r.width / 2, r.y + r.height / 2] }`).([]any)
	return at[0].(float64), at[1].(float64)
}

// drag presses the mouse on an element, moves it to the right, and lets go. With no distance, it clicks.
func (b *browser) drag(selector string, distance float64) {
	b.t.Helper()
	x, y := b.centre(selector)
	b.call("Input.dispatchMouseEvent", object{"type": "mousePressed", "x": x, "y": y, "button": "left", "buttons": 1, "clickCount": 1})
	if distance != 0 {
		b.call("Input.dispatchMouseEvent", object{"type": "mouseMoved", "x": x + distance, "y": y, "button": "left", "buttons": 1})
	}
	b.call("Input.dispatchMouseEvent", object{"type": "mouseReleased", "x": x + distance, "y": y, "button": "left", "clickCount": 1})
}

func (b *browser) click(selector string) { b.drag(selector, 0) }

func (b *browser) press(key string) {
	b.t.Helper()
	for _, kind := range []string{"keyDown", "keyUp"} {
		b.call("Input.dispatchKeyEvent", object{"type": kind, "key": key, "windowsVirtualKeyCode": map[string]int{"Tab": 9, "Enter": 13}[key]})
	}
}
