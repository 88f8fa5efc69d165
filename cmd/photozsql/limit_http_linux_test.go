//go:build cgo

package main

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"
)

// overHTTP is the case of a limit of the HTTP front end.
func overHTTP(lowered, format, batch, want string) limitCase {
	return limitCase{
		lowered: lowered,
		flags:   func(*testing.T) []string { return strings.Fields("--http 127.0.0.1:0 --http-anonymous guest") },
		exceed: func(s *cappedServer, _ int) {
			page := regexp.MustCompile(`http://127\S+`).FindString(s.logged())
			query := url.Values{"format": {format}, "cmd": {batch}}.Encode()
			mustContain(s.t, bodyAt(s.t, http.DefaultClient, page+"SkyServerWS/SearchTools/SqlSearch?"+query), "error_message", want)
		},
	}
}
