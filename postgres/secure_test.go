package postgres

import "testing"

func TestRemoteServersAreVerifiedByDefault(t *testing.T) {
	t.Setenv("PGSSLMODE", "")
	for _, address := range []string{"postgres://db.example/sky", "postgres:///sky?host=db.example", "postgres://127.0.0.1:5432,db.example:5432/sky"} {
		server, err := Open(Options{URL: address}) // which does not connect
		if err != nil {
			t.Fatal(err)
		}
		if tls := server.config.TLSConfig; tls == nil || tls.InsecureSkipVerify {
			t.Errorf("%s: the certificate is not verified", address)
		}
		for _, fallback := range server.config.Fallbacks {
			if fallback.TLSConfig == nil {
				t.Errorf("%s: falls back to plain text", address)
			}
		}
	}
}
