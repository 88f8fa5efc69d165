// Package admin is how operators reach a running server: requests that the
// cache command sends over TDS, and the HTTP endpoints for monitoring.
package admin

import (
	"context"
	"io"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/photozsql/photozsql/bridge"
)

// Monitor serves /metrics for Prometheus, and /healthz, which reports failure
// once serving has ended. Neither shows a login or any SQL. The functions are nil
// for a server that intercepts nothing.
func Monitor(serving context.Context, functions *bridge.Functions) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	if functions != nil {
		registry.MustRegister(collector{functions})
	}
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		if serving.Err() != nil {
			http.Error(w, "shutting down", http.StatusServiceUnavailable)
			return
		}
		_, _ = io.WriteString(w, "ok\n") // a prober that has left needs no answer
	})
	return mux
}

type metric struct {
	description *prometheus.Desc
	kind        prometheus.ValueType
	value       func(*bridge.Stats) float64
}

func newMetric(name string, kind prometheus.ValueType, help string, value func(*bridge.Stats) float64) metric {
	return metric{prometheus.NewDesc("photozsql_"+name, help, nil, nil), kind, value}
}

const gauge, counter = prometheus.GaugeValue, prometheus.CounterValue

var metrics = []metric{
	newMetric("galaxies_total", counter, "Galaxies given to Compute functions.",
		func(s *bridge.Stats) float64 { return float64(s.Galaxies) }),
	newMetric("statements_total", counter, "Statements begun that call a photozsql function.",
		func(s *bridge.Stats) float64 { return float64(s.Statements) }),
	newMetric("statements_running", gauge, "Such statements now running.",
		func(s *bridge.Stats) float64 { return float64(s.RunningStatements) }),
	newMetric("cache_entries", gauge, "Entries in the photometry cache.",
		func(s *bridge.Stats) float64 { return float64(s.Cache.Entries) }),
	newMetric("cache_bytes", gauge, "Size of the photometry cache.",
		func(s *bridge.Stats) float64 { return float64(s.Cache.Bytes) }),
	newMetric("cache_budget_bytes", gauge, "Budget of the photometry cache.",
		func(s *bridge.Stats) float64 { return float64(s.Cache.Budget) }),
	newMetric("cache_hits_total", counter, "Look-ups that found their entry.",
		func(s *bridge.Stats) float64 { return float64(s.Cache.Hits) }),
	newMetric("cache_misses_total", counter, "Look-ups that had to compute their entry.",
		func(s *bridge.Stats) float64 { return float64(s.Cache.Misses) }),
	newMetric("cache_evictions_total", counter, "Entries dropped to keep within the budget.",
		func(s *bridge.Stats) float64 { return float64(s.Cache.Evictions) }),
	newMetric("cache_fill_seconds_total", counter, "Time spent computing entries.",
		func(s *bridge.Stats) float64 { return s.Cache.FillTime.Seconds() }),
}

// collector reads the counts once for each scrape, so that they agree.
type collector struct{ functions *bridge.Functions }

func (c collector) Describe(out chan<- *prometheus.Desc) { prometheus.DescribeByCollect(c, out) }

func (c collector) Collect(out chan<- prometheus.Metric) {
	stats := c.functions.Stats()
	for _, m := range metrics {
		out <- prometheus.MustNewConstMetric(m.description, m.kind, m.value(&stats))
	}
}
