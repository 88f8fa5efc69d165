package web

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/setting"
)

const (
	// dataPolicy keeps a result or an error inert, should a browser show it.
	dataPolicy = "default-src 'none'; frame-ancestors 'none'; sandbox"
	pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)

func setSafetyHeaders(h http.Header) {
	h.Set("Content-Security-Policy", dataPolicy)
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Cross-Origin-Resource-Policy", "same-origin")
	h.Set("Cross-Origin-Opener-Policy", "same-origin")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Cache-Control", "no-store")
}

// checkHost stops a site that has pointed its own name at this server. An address cannot be used so.
func (s *Server) checkHost(r *http.Request) error {
	name := strings.TrimSuffix((&url.URL{Host: r.Host}).Hostname(), ".")
	_, notAddress := netip.ParseAddr(name)
	if notAddress == nil || strings.EqualFold(name, "localhost") || s.isListed(name) {
		return nil
	}
	if c := s.options.Certificate; c != nil && c.Leaf != nil && c.Leaf.VerifyHostname(name) == nil {
		return nil
	}
	return refusalf(http.StatusForbidden, "This server does not answer to the name %.100q. Its administrator can add a name with %s.",
		name, s.options.Spell(setting.HTTPHost.To("")))
}

func (s *Server) isListed(name string) bool {
	return slices.ContainsFunc(s.options.Hosts, func(host string) bool { return strings.EqualFold(host, name) })
}

// checkSite refuses what a browser sends for another site's page, even by GET: it would add the user's login.
func (s *Server) checkSite(r *http.Request) error {
	site := r.Header.Get("Sec-Fetch-Site")
	ours := site == "" || site == "same-origin" || site == "none"
	for _, from := range slices.Concat(r.Header.Values("Origin"), r.Header.Values("Referer")) {
		ours = ours && s.isOwnOrigin(r, from)
	}
	if !ours {
		return refusalf(http.StatusForbidden, "A page of another site cannot send queries to this server.")
	}
	return nil
}

func (s *Server) isOwnOrigin(r *http.Request, address string) bool {
	origin, err := url.Parse(address)
	if err != nil {
		return false
	}
	secure := origin.Scheme == "https"
	if s.options.BehindProxy && secure && s.isListed(origin.Host) { // the proxy may have rewritten Host
		return true
	}
	rightScheme := secure && (r.TLS != nil || s.options.BehindProxy) || origin.Scheme == "http" && r.TLS == nil && !s.options.BehindProxy
	return rightScheme && strings.EqualFold(origin.Host, r.Host)
}

// loginOf returns the login that the bridge is to check.
func (s *Server) loginOf(r *http.Request) (Login, error) {
	const longest = 1024
	if r.Header.Get("Authorization") == "" && s.options.Anonymous != nil {
		return *s.options.Anonymous, nil
	}
	name, password, ok := r.BasicAuth()
	if !ok || name == "" || len(name) > longest || len(password) > longest {
		return Login{}, refusalf(http.StatusUnauthorized, "This server needs a login. Give your name and password by HTTP Basic authentication.")
	}
	return Login{name, password}, nil
}
