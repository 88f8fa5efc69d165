package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/tds"
)

func init() { register(serveCommand) }

func serveCommand() *cli.Command {
	return &cli.Command{
		Name:        "serve",
		Usage:       "serve T-SQL with the photo-z functions, embedded or in front of a database",
		Description: "With no back-end flag the database is embedded and in memory.",
		Flags: slices.Concat([]cli.Flag{
			&cli.StringFlag{Name: "listen", EnvVars: env("listen"), Value: "127.0.0.1:1433", Usage: "`HOST:PORT`; port 0 picks a free one"},
			&cli.StringFlag{Name: "init", EnvVars: env("init"), Usage: "run `FILE` before the first client is let in"},
			&cli.BoolFlag{Name: "no-intercept", EnvVars: env("no-intercept"), Usage: "turn the photo-z functions off"},
			&cli.StringFlag{Name: "instance", EnvVars: env("instance"), Usage: "answer SQL Server Browser queries for instance `NAME`"},
			&cli.IntFlag{Name: "browser-port", EnvVars: env("browser-port"), Value: tds.BrowserPort, Usage: "the UDP port for --instance"},
			&cli.StringFlag{Name: "log-level", EnvVars: env("log-level"), Value: "info", Usage: "debug, info, warn or error"},
		}, backendFlags(), textFlags(), securityFlags(), httpFlags(), limitFlags(), libraryFlags(), functionFlags()),
		Action: serve,
	}
}

func securityFlags() []cli.Flag {
	const category = "Security"
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "login", EnvVars: env("login"), Category: category, Usage: "accept `NAME:PASSWORD`; may be repeated"},
		&cli.StringFlag{Name: "logins", EnvVars: env("logins"), Category: category,
			Usage: "accept the logins in `FILE`, one NAME:PASSWORD or NAME:BCRYPT a line"},
		&cli.StringFlag{Name: "tls-cert", EnvVars: env("tls-cert"), Category: category, Usage: "the certificate chain's PEM `FILE`", DefaultText: "self-signed"},
		&cli.StringFlag{Name: "tls-key", EnvVars: env("tls-key"), Category: category, Usage: "the private key's PEM `FILE`"},
		&cli.BoolFlag{Name: "require-encryption", EnvVars: env("require-encryption"), Category: category,
			Usage: "refuse clients that will not encrypt the whole connection"},
	}
}

func limitFlags() []cli.Flag {
	const category = "Limits"
	defaults := bridge.DefaultLimits
	return []cli.Flag{
		&cli.IntFlag{Name: "max-connections", EnvVars: env("max-connections"), Category: category, Value: defaults.Connections, Usage: "clients at once"},
		&cli.DurationFlag{Name: "login-timeout", EnvVars: env("login-timeout"), Category: category, Value: defaults.LoginTime, Usage: "time to log in"},
		&cli.DurationFlag{Name: "statement-timeout", EnvVars: env("statement-timeout"), Category: category, Usage: "time for one request", DefaultText: "none"},
		&cli.DurationFlag{Name: "drain-timeout", EnvVars: env("drain-timeout"), Category: category, Value: 30 * time.Second,
			Usage: "time for running requests to finish after SIGTERM"},
		&cli.StringFlag{Name: "max-request-size", EnvVars: env("max-request-size"), Category: category,
			Value: humanize.IBytes(uint64(defaults.RequestBytes)), Usage: "`SIZE` of one batch or RPC"},
		&cli.StringFlag{Name: "max-spool-size", EnvVars: env("max-spool-size"), Category: category,
			Value: humanize.IBytes(uint64(defaults.SpoolBytes)), Usage: "`SIZE` of the unread results that a MARS connection may leave on disk"},
		&cli.Int64Flag{Name: "max-galaxies", EnvVars: env("max-galaxies"), Category: category, Value: defaults.Galaxies, Usage: "galaxies that one statement may fit"},
		&cli.StringFlag{Name: "max-staging-size", EnvVars: env("max-staging-size"), Category: category,
			Value: humanize.IBytes(uint64(defaults.StagingBytes)), Usage: "`SIZE` of the inputs and results that one statement may stage"},
		&cli.StringFlag{Name: "max-server-staging-size", EnvVars: env("max-server-staging-size"), Category: category,
			Value: humanize.IBytes(uint64(defaults.ServerStagingBytes)), Usage: "the same `SIZE` for all running statements together"},
		&cli.IntFlag{Name: "max-login-statements", EnvVars: env("max-login-statements"), Category: category, Value: defaults.LoginStatements,
			Usage: "statements that one login may have running"},
	}
}

func serve(c *cli.Context) error {
	if c.Args().Present() {
		return errors.New("serve takes only options; see photozsql serve --help") // the argument may be a password
	}
	options, err := serverOptions(c)
	if err != nil {
		return err
	}
	address, err := net.ResolveTCPAddr("tcp", c.String("listen"))
	if err != nil {
		return fmt.Errorf("--listen: %w", err)
	}
	if isEmbedded(c) { // which checks no logins, and may take long to load its tables
		if err := options.CheckAddress(address); err != nil {
			return fmt.Errorf("%w: configure logins with --login NAME:PASSWORD or --logins FILE", err)
		}
	}
	front, err := configuredFrontEnd(c, options)
	if err != nil {
		return err
	}
	if !c.Bool("no-intercept") {
		options.Functions, err = newFunctions(c, options.Log)
		if err != nil {
			return err
		}
		fmt.Fprintln(c.App.ErrWriter, options.Functions.DescribeCurves())
	}
	options.Backend, err = openBackend(c, options.Log)
	if err != nil {
		return err
	}
	server, err := bridge.NewServer(options)
	if err == nil {
		err = runInit(c, server)
	}
	if err == nil {
		err = listenAndServe(c, server, address, options, front)
	}
	return errors.Join(err, options.Backend.Close())
}

func serverOptions(c *cli.Context) (options bridge.Options, err error) {
	var level slog.Level
	if level.UnmarshalText([]byte(c.String("log-level"))) != nil {
		return options, fmt.Errorf("--log-level is debug, info, warn or error, not %q", c.String("log-level"))
	}
	options.Log = slog.New(slog.NewTextHandler(c.App.ErrWriter, &slog.HandlerOptions{Level: level}))
	options.RequireEncryption = c.Bool("require-encryption")
	if c.String("tls-cert") != "" || c.String("tls-key") != "" {
		certificate, err := tls.LoadX509KeyPair(c.String("tls-cert"), c.String("tls-key"))
		if err != nil {
			return options, fmt.Errorf("--tls-cert and --tls-key: %w", err)
		}
		options.Certificate = &certificate
	}
	options.Logins, err = configuredLogins(c)
	if err != nil {
		return options, err
	}
	options.Limits, err = configuredLimits(c)
	return options, err
}

func configuredLimits(c *cli.Context) (bridge.Limits, error) {
	limits := bridge.Limits{Connections: c.Int("max-connections"), LoginTime: c.Duration("login-timeout"), StatementTime: c.Duration("statement-timeout")}
	if limits.Connections <= 0 || limits.LoginTime <= 0 || limits.StatementTime < 0 || c.Duration("drain-timeout") < 0 {
		return limits, errors.New("--max-connections and the timeouts must be positive")
	}
	limits.Galaxies = c.Int64("max-galaxies")
	limits.LoginStatements = c.Int("max-login-statements")
	if limits.Galaxies <= 0 || limits.LoginStatements <= 0 {
		return limits, errors.New("--max-galaxies and --max-login-statements must be positive")
	}
	request, requestErr := sizeFlag(c, "max-request-size", 1<<31-1)
	spool, spoolErr := sizeFlag(c, "max-spool-size", 1<<50)
	staging, stagingErr := sizeFlag(c, "max-staging-size", 1<<50)
	serverStaging, serverStagingErr := sizeFlag(c, "max-server-staging-size", 1<<50)
	limits.RequestBytes = int(request)
	limits.SpoolBytes = spool
	limits.StagingBytes = staging
	limits.ServerStagingBytes = serverStaging
	return limits, errors.Join(requestErr, spoolErr, stagingErr, serverStagingErr)
}

func sizeFlag(c *cli.Context, flag string, largest uint64) (int64, error) {
	bytes, err := humanize.ParseBytes(c.String(flag))
	if err != nil || bytes < 1<<10 || bytes > largest {
		return 0, fmt.Errorf("--%s must be a size from 1KiB to %s, not %q", flag, humanize.IBytes(largest), c.String(flag))
	}
	return int64(bytes), nil
}

// configuredLogins returns nil when there are none.
func configuredLogins(c *cli.Context) (*bridge.Logins, error) {
	logins := &bridge.Logins{}
	if path := c.String("logins"); path != "" {
		file, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		if err := logins.Read(file); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		if logins.Len() == 0 {
			return nil, fmt.Errorf("%s lists no logins", path)
		}
	}
	for _, entry := range c.StringSlice("login") {
		if err := logins.Add(entry); err != nil {
			return nil, fmt.Errorf("--login: %w", err)
		}
	}
	if logins.Len() == 0 {
		return nil, nil
	}
	return logins, nil
}

func runInit(c *cli.Context, server *bridge.Server) error {
	path := c.String("init")
	if path == "" {
		return nil
	}
	scripts, err := readScripts([]string{path}, c.App.Reader)
	if err == nil {
		err = server.Init(c.Context, scripts[0])
	}
	if err != nil {
		return fmt.Errorf("--init %s: %w", path, err)
	}
	return nil
}

func listenAndServe(c *cli.Context, server *bridge.Server, address *net.TCPAddr, options bridge.Options, front *frontEnd) error {
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return err
	}
	defer listener.Close()
	stopMonitor, err := startMonitor(c, options.Functions, options.Log)
	if err != nil {
		return err
	}
	defer stopMonitor()
	failed := make(chan error, 2)
	if instance := c.String("instance"); instance != "" {
		host, _, _ := net.SplitHostPort(address.String())
		browser, err := net.ListenPacket("udp", net.JoinHostPort(host, strconv.Itoa(c.Int("browser-port"))))
		if err != nil {
			return fmt.Errorf("--instance: %w", err)
		}
		defer browser.Close()
		go func() { failed <- bridge.ServeBrowser(browser, instance, listener.Addr().(*net.TCPAddr).Port) }()
	}
	shutdownFront, err := front.start(c, server)
	if err != nil {
		return err
	}
	go func() { failed <- server.Serve(listener) }()
	fmt.Fprintf(c.App.ErrWriter, "listening on %s\n", listener.Addr())
	select {
	case err = <-failed:
	case <-c.Done():
		options.Log.Info("draining", "timeout", c.Duration("drain-timeout"))
	}
	ctx, cancel := context.WithTimeout(context.Background(), c.Duration("drain-timeout"))
	defer cancel()
	if server.Shutdown(ctx) != nil {
		options.Log.Warn("cancelled the requests that outlasted --drain-timeout")
	}
	return errors.Join(err, shutdownFront(ctx))
}
