//go:build cgo

package main

import (
	"bufio"
	"context"
	"crypto/ecdsa"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

func TestUnsafeHTTPFlagsAreRefused(t *testing.T) {
	for flags, want := range map[string]string{
		"--http 0.0.0.0:0 --login a:b":                            "--http-behind-proxy",
		"--http 127.0.0.1:0 --http-behind-proxy":                  "any login would be accepted",
		"--http 127.0.0.1:0 --require-encryption":                 "applies to --http too",
		"--http 127.0.0.1:0 --http-anonymous Ops --admin ops":     "cannot name a login that --admin does",
		"--http 127.0.0.1:0 --http-anonymous :secret":             "must look like NAME",
		"--http 127.0.0.1:0 --http-max-rows 0":                    "must be positive",
		"--http 127.0.0.1:0 --http-host https://archive.example/": "a bare name",
		"--http-anonymous guest":                                  "needs --http",
	} {
		mustFail(t, want, strings.Fields("serve --listen 127.0.0.1:0 --library builtin --offline "+flags)...)
	}
}

// pageAddress runs a command until the test ends, and returns the address of the page that it prints.
func pageAddress(t *testing.T, args string) string {
	ctx, stop := context.WithCancel(t.Context())
	printed, out := io.Pipe()
	app := newApp()
	app.Writer = out
	app.ErrWriter = out
	ended := make(chan error, 1)
	go func() {
		ended <- app.RunContext(ctx, strings.Fields("photozsql "+args+" --library builtin --offline"))
		out.Close()
	}()
	t.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	address := regexp.MustCompile(`https?://127\S+`)
	for lines := bufio.NewScanner(printed); lines.Scan(); {
		if found := address.FindString(lines.Text()); found != "" {
			go func() { _, _ = io.Copy(io.Discard, printed) }()
			return found
		}
	}
	t.Fatal("no address was printed")
	return ""
}

func bodyAt(t *testing.T, client *http.Client, address string) string {
	t.Helper()
	response, err := client.Get(address)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, _ := io.ReadAll(response.Body)
	return string(body)
}

func TestServeSpeaksHTTPSWithItsCertificate(t *testing.T) {
	certificate, certificateFile := servertest.Certificate(t)
	key, err := x509.MarshalECPrivateKey(certificate.PrivateKey.(*ecdsa.PrivateKey))
	if err != nil {
		t.Fatal(err)
	}
	keyFile := tempFile(t, "key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "EC PRIVATE KEY", Bytes: key})))
	address := pageAddress(t, "serve --listen 127.0.0.1:0 --http 127.0.0.1:0 --require-encryption --tls-cert "+certificateFile+" --tls-key "+keyFile+
		" --login guest:a:b --http-anonymous guest:a:b --http-max-rows 1")
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM([]byte(contentOf(t, certificateFile)))
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}}}
	search := address + "dr17/en/tools/search/x_results.aspx?cmd="
	mustContain(t, bodyAt(t, client, search+"SELECT+SUSER_SNAME()"), "\nguest\n")
	mustContain(t, bodyAt(t, client, search+"SELECT+1+UNION+SELECT+2"), "error_message", "--http-max-rows")
}

func TestDemoStaysWithAPage(t *testing.T) {
	address := pageAddress(t, "demo --stay")
	mustContain(t, bodyAt(t, http.DefaultClient, address), "<textarea")
	mustContain(t, bodyAt(t, http.DefaultClient, address+"SkyServerWS/SearchTools/SqlSearch?cmd=SELECT+COUNT(*)+AS+n+FROM+DR12.Galaxy"), `{"n":10000}`)
	var examples []struct{ Title, SQL string }
	if err := json.Unmarshal([]byte(bodyAt(t, http.DefaultClient, address+"page/examples.json")), &examples); err != nil || len(examples) < 4 {
		t.Fatal(examples, err)
	}
	for _, example := range examples {
		if !strings.HasPrefix(example.Title, "Paper") { // which the demo has just run
			mustContain(t, bodyAt(t, http.DefaultClient, address+"SkyServerWS/SearchTools/SqlSearch?cmd="+url.QueryEscape(example.SQL)), `"Table1","Rows":[`+"\n{")
		}
	}
}
