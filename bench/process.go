package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// process is a server that the benchmark has started on loopback.
type process struct {
	endpoint *url.URL
	client   *http.Client
	command  *exec.Cmd
	ended    chan struct{}
}

// build compiles the server as a user would.
func (r *run) build(ctx context.Context) error {
	if r.binary != "" {
		return nil
	}
	r.binary = filepath.Join(r.directory, "grantbook")
	command := exec.CommandContext(ctx, "go", "build", "-o", r.binary, "github.com/grantbook/grantbook")
	command.Stderr = os.Stderr
	if err := command.Run(); err != nil {
		return fmt.Errorf("building the server (run the benchmark in the checkout): %w", err)
	}
	return nil
}

// start runs a program whose last argument is followed by a free address, and waits until it answers.
func start(ctx context.Context, program string, args ...string) (*process, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	address := listener.Addr().String()
	_ = listener.Close()
	p := &process{
		endpoint: &url.URL{Scheme: "http", Host: address, Path: "/graphql"},
		client:   &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: connections, DisableCompression: true}},
		command:  exec.CommandContext(ctx, program, append(args, address)...),
		ended:    make(chan struct{}),
	}
	// The shell's own settings would make the figures those of some other configuration.
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "GRANTBOOK_") && !strings.HasPrefix(variable, "OTEL_") {
			p.command.Env = append(p.command.Env, variable)
		}
	}
	p.command.Env, p.command.Stderr = append(p.command.Env, "GRANTBOOK_JWT_SECRET="+secret), os.Stderr
	if err := p.command.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = p.command.Wait()
		close(p.ended)
	}()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); {
		if _, err := p.get(ctx, "/readyz"); err == nil {
			return p, nil
		}
		select {
		case <-p.ended:
			return nil, errors.New("the server ended at once")
		case <-time.After(20 * time.Millisecond):
		}
	}
	p.stop()
	return nil, errors.New("the server did not get ready")
}

func (p *process) stop() {
	p.client.CloseIdleConnections()
	if p.command.Process.Signal(os.Interrupt) != nil {
		_ = p.command.Process.Kill()
	}
	<-p.ended
}

func (p *process) get(ctx context.Context, path string) (string, error) {
	return p.getAs(ctx, operator, path)
}

func (p *process) getAs(ctx context.Context, authorization []string, path string) (string, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+p.endpoint.Host+path, nil)
	if err != nil {
		return "", err
	}
	request.Header["Authorization"] = authorization
	response, err := p.client.Do(request)
	if err != nil {
		return "", err
	}
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK {
		return "", fmt.Errorf("%s: HTTP %d", path, response.StatusCode)
	}
	return string(body), err
}

// metric returns one unlabelled value from /metrics.
func (p *process) metric(ctx context.Context, name string) (float64, error) {
	text, err := p.get(ctx, "/metrics")
	if err != nil {
		return 0, err
	}
	found := regexp.MustCompile(`(?m)^` + name + ` (\S+)$`).FindStringSubmatch(text)
	if found == nil {
		return 0, fmt.Errorf("the server has no metric %s", name)
	}
	return strconv.ParseFloat(found[1], 64)
}

// peakMiB returns the most memory that the process has had resident. Only Linux keeps the peak;
// elsewhere it is what is resident now.
func (p *process) peakMiB(ctx context.Context) (float64, error) {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.command.Process.Pid))
	if found := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindSubmatch(status); found != nil {
		kib, err := strconv.ParseFloat(string(found[1]), 64)
		return kib / 1024, err
	}
	bytes, err := p.metric(ctx, "process_resident_memory_bytes")
	return bytes / (1 << 20), err
}

// cpu returns the processor time that the process has used, or zero where that is not known.
func (p *process) cpu() time.Duration {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.command.Process.Pid))
	_, afterName, _ := strings.Cut(string(stat), ") ")
	fields := strings.Fields(afterName)
	if len(fields) < 13 {
		return 0
	}
	user, _ := strconv.Atoi(fields[11])
	system, _ := strconv.Atoi(fields[12])
	return time.Duration(user+system) * 10 * time.Millisecond
}

// settle waits until the process is idle, for at most 20 rounds.
func (p *process) settle(round time.Duration) {
	for range 200 {
		before := p.cpu()
		time.Sleep(round / 10)
		if p.cpu()-before <= round/100 {
			return
		}
	}
}

// serveBare is the baseline: net/http, a fixed reply, and nothing else.
func serveBare(ctx context.Context, address string) error {
	server := &http.Server{
		Addr: address,
		Handler: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", "application/json")
			_, _ = w.Write(bareReply)
		}),
	}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	if err := server.ListenAndServe(); ctx.Err() == nil {
		return err
	}
	return nil
}

var bareReply = []byte(`{"data":{"check":{"allowed":true,"reason":"ROLE"}}}`)
