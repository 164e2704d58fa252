package mqtt

import (
	"crypto/tls"
	"crypto/x509"
	"net"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards/message"
)

// PasswordVariable may hold the broker's password, in place of a file.
const PasswordVariable = "SPRINGBENCH_MQTT_PASSWORD"

// Options say where and as whom to publish.
type Options struct {
	// Brokers are tried in turn. None holds a secret, so they may be logged.
	Brokers []string
	Bench   string
	// Feed is nil for a publisher that only delivers the outbox, and leaves status and state alone.
	Feed Feed

	username, password string
	tls                *tls.Config
	timing             timing
	// secretID is added to the client id on a broker that lets anyone in.
	// Whoever knew the id could otherwise take the connection over.
	secretID string
	// notBefore keeps records in the outbox until subscribers have had time to find a broker that has just started.
	notBefore time.Time
}

// NewOptions checks a lab's settings and reads their secrets.
func NewOptions(settings config.MQTT, bench string) (Options, error) {
	o := Options{Bench: bench, username: settings.Username, password: os.Getenv(PasswordVariable), timing: usualTiming}
	if len(settings.Brokers) == 0 {
		return o, message.Errorf("mqtt.no_broker", "there is no broker: name one with --broker URL")
	}
	encrypted := true
	for _, broker := range settings.Brokers {
		address, secure, err := parseBroker(broker)
		if err != nil {
			return o, err
		}
		o.Brokers, encrypted = append(o.Brokers, address), encrypted && secure
	}
	if settings.PasswordFile != "" {
		text, err := os.ReadFile(settings.PasswordFile)
		if err != nil {
			return o, message.Errorf("mqtt.password_unreadable", "reading the broker's password: {cause}", err)
		}
		o.password = strings.TrimRight(strings.TrimPrefix(string(text), "\uFEFF"), "\r\n")
	}
	if o.password != "" && o.username == "" {
		o.username = bench
	}
	if !encrypted && (settings.CAFile != "" || settings.CertFile != "") {
		return o,
			message.Errorf("mqtt.certificates_without_tls",
				"certificates are given for a broker without TLS, which would send everything in the clear: "+
					"write its address as ssl://HOST:8883")
	}
	var err error
	o.tls, err = tlsConfig(settings)
	return o, err
}

func parseBroker(text string) (address string, secure bool, err error) {
	if strings.ContainsAny(text, "@?") {
		return "", false,
			message.Errorf("mqtt.secret_in_address",
				"a broker's address must not hold a user, a password or a query, which others could see: "+
					"use --broker-user with --broker-password-file or {variable}", PasswordVariable)
	}
	full := strings.TrimSpace(text)
	if !strings.Contains(full, "://") {
		full = "tcp://" + full
	}
	u, err := url.Parse(full)
	port := ""
	if err == nil && u.Hostname() != "" {
		switch u.Scheme {
		case "tcp", "mqtt":
			port = "1883"
		case "ssl", "tls", "mqtts":
			port, secure = "8883", true
		case "ws":
			port = "80"
		case "wss":
			port, secure = "443", true
		}
	}
	if port == "" {
		return "", false,
			message.Errorf("mqtt.bad_broker",
				"the broker {broker:q} is not an address: write it as tcp://HOST:1883, "+
					"ssl://HOST:8883 or ws://HOST:PORT/PATH, or give embedded", text)
	}
	if u.Port() == "" {
		u.Host = net.JoinHostPort(u.Hostname(), port)
	}
	return u.String(), secure, nil
}

func tlsConfig(settings config.MQTT) (*tls.Config, error) {
	secure := &tls.Config{MinVersion: tls.VersionTLS12}
	if settings.CAFile != "" {
		pem, err := os.ReadFile(settings.CAFile)
		if err != nil {
			return nil, message.Errorf("mqtt.ca_unreadable", "reading the broker's CA certificate: {cause}", err)
		}
		if secure.RootCAs = x509.NewCertPool(); !secure.RootCAs.AppendCertsFromPEM(pem) {
			return nil, message.Errorf("mqtt.ca_empty",
				"{file} holds no certificate: give the CA's certificate in PEM form", settings.CAFile)
		}
	}
	if settings.CertFile != "" || settings.KeyFile != "" {
		pair, err := tls.LoadX509KeyPair(settings.CertFile, settings.KeyFile)
		if err != nil {
			return nil, message.Errorf("mqtt.certificate_unreadable",
				"reading the client certificate and its key, which are both needed, in PEM form: {cause}", err)
		}
		secure.Certificates = []tls.Certificate{pair}
	}
	return secure, nil
}
