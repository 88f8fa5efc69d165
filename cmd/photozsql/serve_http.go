package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/web"
)

func httpFlags() []cli.Flag {
	const category = "HTTP"
	return []cli.Flag{
		&cli.StringFlag{Name: "http", EnvVars: env("http"), Category: category, Usage: "serve the query page and SkyServer's routes on `HOST:PORT`"},
		&cli.StringFlag{Name: "http-anonymous", EnvVars: env("http-anonymous"), Category: category,
			Usage: "run requests that have no login as `NAME[:PASSWORD]`, with all its rights"},
		&cli.StringSliceFlag{Name: "http-host", EnvVars: env("http-host"), Category: category, Usage: "answer to the host `NAME`; may be repeated"},
		&cli.BoolFlag{Name: "http-behind-proxy", EnvVars: env("http-behind-proxy"), Category: category, Usage: "speak plain HTTP to a proxy that has TLS"},
		&cli.Int64Flag{Name: "http-max-rows", EnvVars: env("http-max-rows"), Category: category, Value: web.DefaultMaxRows, Usage: "rows that one request may return"},
		&cli.DurationFlag{Name: "http-timeout", EnvVars: env("http-timeout"), Category: category, Value: web.DefaultTimeout, Usage: "time for one request"},
	}
}

// frontEnd is what the HTTP flags ask for. It is nil without --http.
type frontEnd struct {
	address *net.TCPAddr
	options web.Options
}

// configuredFrontEnd checks the flags before a back end that may be slow to open.
func configuredFrontEnd(c *cli.Context, server bridge.Options) (*frontEnd, error) {
	if c.String("http") == "" {
		for _, flag := range httpFlags()[1:] {
			if name := flag.Names()[0]; c.IsSet(name) {
				return nil, fmt.Errorf("--%s needs --http HOST:PORT", name)
			}
		}
		return nil, nil
	}
	address, err := net.ResolveTCPAddr("tcp", c.String("http"))
	if err != nil {
		return nil, fmt.Errorf("--http: %w", err)
	}
	options, err := httpOptions(c, server)
	if err != nil {
		return nil, err
	}
	const giveTLS = "give --tls-cert and --tls-key, or --http-behind-proxy if a proxy in front has TLS"
	if err := options.CheckAddress(address); err != nil {
		return nil, fmt.Errorf("--http %s: %w: %s", c.String("http"), err, giveTLS)
	}
	if server.RequireEncryption && options.Certificate == nil && !options.BehindProxy {
		return nil, errors.New("--require-encryption applies to --http too: " + giveTLS)
	}
	if isEmbedded(c) && server.Logins == nil && (options.BehindProxy || !address.IP.IsLoopback()) {
		return nil, fmt.Errorf("other machines can reach --http, and %w: configure logins with --login NAME:PASSWORD or --logins FILE", bridge.ErrExposed)
	}
	return &frontEnd{address, options}, nil
}

func httpOptions(c *cli.Context, server bridge.Options) (web.Options, error) {
	options := web.Options{
		BehindProxy: c.Bool("http-behind-proxy"), Hosts: c.StringSlice("http-host"),
		MaxRows: c.Int64("http-max-rows"), Timeout: c.Duration("http-timeout"), Log: server.Log, Spell: asFlag,
	}
	if options.MaxRows <= 0 || options.Timeout <= 0 {
		return options, errors.New("--http-max-rows and --http-timeout must be positive")
	}
	if slices.ContainsFunc(options.Hosts, func(host string) bool { return host == "" || strings.ContainsAny(host, ":/*") }) {
		return options, errors.New("--http-host takes a bare name, such as archive.example.org")
	}
	if !options.BehindProxy {
		options.Certificate = server.Certificate
	}
	if !c.IsSet("http-anonymous") {
		return options, nil
	}
	name, password, _ := strings.Cut(c.String("http-anonymous"), ":")
	if name == "" {
		return options, errors.New("--http-anonymous must look like NAME or NAME:PASSWORD")
	}
	if slices.ContainsFunc(c.StringSlice("admin"), func(admin string) bool { return strings.EqualFold(admin, name) }) {
		return options, errors.New("--http-anonymous cannot name a login that --admin does")
	}
	options.Anonymous = &web.Login{Name: name, Password: password}
	return options, nil
}

// start returns the function that shuts the front end down.
func (f *frontEnd) start(c *cli.Context, server *bridge.Server) (shutdown func(context.Context) error, err error) {
	if f == nil {
		return func(context.Context) error { return nil }, nil
	}
	listener, err := net.ListenTCP("tcp", f.address)
	if err != nil {
		return nil, fmt.Errorf("--http: %w", err)
	}
	front, err := web.Start(listener, server, f.options)
	if err != nil {
		return nil, fmt.Errorf("--http: %w", err)
	}
	if f.options.Anonymous != nil && isEmbedded(c) && !c.Bool("read-only") {
		f.options.Log.Warn("anonymous users can change tables by POST; --read-only stops that")
	}
	if f.options.Anonymous != nil && !c.Bool("no-intercept") && !c.Bool("lock-config") && c.String("config-scope") != string(bridge.ScopeSession) {
		f.options.Log.Warn("anonymous users can change a shared configuration by POST; --lock-config or --config-scope session stops that")
	}
	fmt.Fprintf(c.App.ErrWriter, "query page at %s\n", front.URL())
	return front.Shutdown, nil
}
