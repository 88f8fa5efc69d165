package admin

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

func TestHealthFailsWhileDrainingAndMetricsGoOn(t *testing.T) {
	serving, drain := context.WithCancel(t.Context())
	defer drain()
	handler := Monitor(serving, servertest.Functions(t, bridge.FunctionOptions{}))
	expect := func(path string, want int) {
		t.Helper()
		response := httptest.NewRecorder()
		if handler.ServeHTTP(response, httptest.NewRequest(http.MethodGet, path, nil)); response.Code != want {
			t.Errorf("%s gives %d; want %d", path, response.Code, want)
		}
	}
	expect("/healthz", http.StatusOK)
	expect("/", http.StatusNotFound)
	drain()
	expect("/healthz", http.StatusServiceUnavailable)
	expect("/metrics", http.StatusOK)
	handler = Monitor(t.Context(), nil)
	expect("/healthz", http.StatusOK)
	expect("/metrics", http.StatusOK)
}
