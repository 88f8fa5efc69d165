package web

import (
	"context"
	"flag"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/simulate"
	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

var screenshots = flag.String("screenshots", "", "keep pictures of the page in this directory")

type browser struct {
	t   *testing.T
	ctx context.Context
}

func openBrowser(t *testing.T) browser {
	options := append(chromedp.DefaultExecAllocatorOptions[:], // which has no background networking, and no sandbox only for root
		chromedp.ExecPath(testenv.Program(t, "chromium")), chromedp.DisableGPU, chromedp.WSURLReadTimeout(3*time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	ctx, stop := context.WithTimeout(context.Background(), 6*time.Minute)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(stop)
	ctx, stop = chromedp.NewContext(ctx)
	t.Cleanup(stop)
	return browser{t, ctx}
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	check(b.t, chromedp.Do(b.ctx, steps...))
}

func (b browser) evaluate(expression string) string {
	b.t.Helper()
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String("+expression+")"))
	check(b.t, err)
	return text
}

// expect waits until an element has the text.
func (b browser) expect(selector, text string) {
	b.t.Helper()
	found := fmt.Sprintf("[...document.querySelectorAll(%q)].some(e => e.textContent.includes(%q))", selector, text)
	for deadline := time.Now().Add(time.Minute); b.evaluate(found) != "true"; time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("no %q in %s. The page has:\n%.1500s", text, selector, b.evaluate("document.body.innerText"))
		}
	}
}

func (b browser) want(expression, want string) {
	b.t.Helper()
	if got := b.evaluate(expression); got != want {
		b.t.Errorf("%s is %q, want %q", expression, got, want)
	}
}

func (b browser) fill(selector, value, event string) {
	b.t.Helper()
	b.evaluate(fmt.Sprintf("(e => { e.focus(); e.value = %q; e.dispatchEvent(new Event(%q)) })(document.querySelector(%q))", value, event, selector))
}

func (b browser) run() {
	b.do(chromedp.KeyEvent(kb.Enter, chromedp.KeyModifiers(chromedp.ModifierCtrl)))
}

func (b browser) runSQL(sql string) {
	b.fill("#sql", sql, "input")
	b.run()
}

func (b browser) photograph(name string) {
	if *screenshots != "" {
		picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
		check(b.t, err)
		check(b.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o644))
	}
}

func simulatedSite(t *testing.T) *site {
	lib, err := library.Open(library.Builtin, library.Options{Offline: true})
	check(t, err)
	simulator, err := simulate.New(t.Context(), lib, 1)
	check(t, err)
	path := filepath.Join(t.TempDir(), "galaxies.fits")
	check(t, atomicfile.Write(path, func(w io.Writer) error { return simulator.Write(t.Context(), w, path, 2000) }))
	tds := servertest.Start(t, servertest.Embedded, servertest.Options{Tables: map[string]string{"DR12.Galaxy": path}})
	s := serve(t, tds, Options{Anonymous: &Login{Name: tds.User}, MaxRows: 29999})
	s.post(appendix.Configure).want(t, 200)
	return s
}

func TestThePageInChromium(t *testing.T) {
	b := openBrowser(t)
	s := simulatedSite(t)
	downloads := t.TempDir()
	b.do(chromedp.EmulateViewport(1360, 900), chromedp.Navigate(s.URL()))
	_, err := chromedp.Call(b.ctx, cdpbrowser.SetDownloadBehavior,
		cdpbrowser.SetDownloadBehaviorParams{Behavior: cdpbrowser.SetDownloadBehaviorBehaviorAllow, DownloadPath: downloads})
	check(t, err)
	b.evaluate("window.faults = [], ['error', 'unhandledrejection', 'securitypolicyviolation'].forEach(k => addEventListener(k, e => faults.push(e.message ?? k)))")
	b.expect("#tables .column", "dered_r")
	b.expect("#functions", "PhotoZSummary_ID")
	b.expect("#examples option:checked", "against known")

	// From an example to a plot, and by keyboard to one galaxy.
	b.run()
	b.expect("#status", "2,000 rows")
	b.expect(".overview", "2,000 rows: σ NMAD 0.0")
	b.expect(".plot.redshifts", "z_spec")
	b.want("document.querySelector('.dots').getAttribute('d').split('M').length - 1", "2000")
	b.do(chromedp.Focus(chromedp.CSS("#download")), chromedp.KeyEvent(kb.Tab+strings.Repeat(kb.ArrowDown, 8)+kb.Enter))
	b.expect("tr[aria-selected=true]", "1000000000000000009")
	b.expect(".galaxy .plot.spectrum", "flux")
	b.expect(".galaxy", b.evaluate("`z = ${Number(document.querySelector('tr[aria-selected=true]').cells[3].title).toFixed(3)}, 68%`"))
	b.want("document.querySelectorAll('.observed').length", "5")
	b.photograph("wide")
	b.do(chromedp.EmulateViewport(390, 800))
	b.want("document.documentElement.scrollWidth <= innerWidth", "true")
	b.photograph("narrow")
	b.do(chromedp.EmulateViewport(1360, 900))

	b.do(chromedp.Click(chromedp.CSS("#download")))
	want := s.get(examples()[0].SQL).body
	eventually(t, "the download was whole", func() bool {
		saved, _ := os.ReadFile(filepath.Join(downloads, "result.csv"))
		return string(saved) == want && strings.Count(want, "\n") == 2002
	})

	b.fill("#examples", "1", "change")
	b.run()
	b.expect(".overview", "4 posteriors")
	b.expect(".plot.posterior", "p(z)")
	b.want("document.querySelectorAll('.curve').length", "4")
	b.expect(".legend", b.evaluate("document.querySelector('td').textContent"))
	b.photograph("posteriors")

	// An error at its line, with no part of a result.
	b.runSQL("SELECT 1\n\nSELECT [<img src=x>] FROM DR12.Galaxy")
	b.expect("#error", "Line 3Invalid column name '<img src=x>'")
	b.expect("#gutter .wrong", "3")
	b.want("document.querySelectorAll('main img, table').length", "0")
	b.photograph("error")

	b.runSQL("WAITFOR DELAY '01:00'")
	b.expect("#status", "Running")
	eventually(t, "the statement began", func() bool { return s.sessions() == 1 })
	b.do(chromedp.KeyEvent(kb.Escape))
	b.expect("#status", "Cancelled")
	eventually(t, "the statement ended", func() bool { return s.sessions() == 0 })

	const markup = "<img src=x onerror=alert(1)><b>bold</b>"
	b.runSQL("PRINT '" + markup + "' SELECT '" + markup + "' AS [" + markup + "]")
	for _, selector := range []string{"td", "th", "#messages"} {
		b.expect(selector, markup)
	}
	b.want("document.querySelectorAll('main img, main b').length", "0")

	// Neither the page's limit nor the server's is silent.
	b.runSQL(manyRows)
	b.expect("#status", "Stopped after the first 20,000 rows")
	b.do(chromedp.Click(chromedp.CSS("#download")))
	b.expect("#error", "nothing was saved")
	if saved, _ := os.ReadDir(downloads); len(saved) != 1 {
		t.Errorf("the downloads are %v", saved)
	}

	b.want("faults", "")
	b.want("performance.getEntriesByType('resource').every(e => e.name.startsWith(location.origin))", "true")

	// A download asks before it repeats a change.
	b.evaluate("window.confirm = () => false")
	b.fill("#sql", "DELETE DR12.Galaxy SELECT 1", "input")
	b.do(chromedp.Click(chromedp.CSS("#download")))
	b.expect("#error", "Nothing was downloaded")

	// With a login, the page works; another site's form cannot borrow that login.
	private := serve(t, s.tds, Options{})
	b.do(chromedp.Navigate(strings.Replace(private.URL(), "//", "//ann:secret@", 1)))
	b.expect("#tables .column", "dered_r")
	b.runSQL("SELECT SUSER_SNAME(), COUNT(*) FROM DR12.Galaxy")
	b.expect("tbody tr", "ann2000")
	other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `<html><form method="post" action="%s"><input name="cmd" value="DELETE DR12.Galaxy"><button>Go</button></form>`, private.URL()+searchPath)
	}))
	defer other.Close()
	b.do(chromedp.Navigate(other.URL))
	response, err := chromedp.RunResponse(b.ctx, chromedp.Click(chromedp.CSS("button")))
	if err != nil || response.Status != http.StatusForbidden {
		t.Errorf("another site's form got %v, %v", response, err)
	}
	s.get("SELECT COUNT(*) FROM DR12.Galaxy").want(t, 200, "\n2000\n")
}
