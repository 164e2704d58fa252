package mqtt_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"regexp"
	"syscall"
	"testing"
	"time"

	"github.com/springbench/springbench/cmd/springbench/internal/mqtt"
	"github.com/springbench/springbench/config"
)

var (
	isRunning     = regexp.MustCompile(`mosquitto version \S+ running`)
	failedToStart = regexp.MustCompile(`Error: `)
)

func passwordOf(name string) string { return "s3cret-of-" + name }

// authority is a lab's CA, with its certificates in a folder.
type authority struct {
	dir  string
	cert *x509.Certificate
	key  *ecdsa.PrivateKey
}

// newAuthority makes ca.pem, and a certificate and key for the broker on loopback and for bench-1.
func newAuthority(t testing.TB) *authority {
	a := &authority{dir: t.TempDir()}
	for _, name := range []string{"ca", "broker", "bench-1"} {
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		check(t, err)
		cert := &x509.Certificate{
			Subject: pkix.Name{CommonName: name}, NotBefore: time.Now().Add(-time.Hour),
			NotAfter:    time.Now().Add(24 * time.Hour),
			IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, BasicConstraintsValid: true,
		}
		if a.cert == nil {
			cert.IsCA, cert.KeyUsage, a.cert, a.key = true, x509.KeyUsageCertSign, cert, key
		}
		certDER, err := x509.CreateCertificate(rand.Reader, cert, a.cert, &key.PublicKey, a.key)
		check(t, err)
		keyDER, err := x509.MarshalPKCS8PrivateKey(key)
		check(t, err)
		writeFile(t, a.dir, name+".pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER})))
		writeFile(t, a.dir, name+".key", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})))
	}
	return a
}

func (a *authority) file(name string) string { return filepath.Join(a.dir, name) }

func (a *authority) trust(t testing.TB) *tls.Config {
	text, err := os.ReadFile(a.file("ca.pem"))
	check(t, err)
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(text)
	return &tls.Config{RootCAs: roots}
}

// mosquitto is a real broker with the shipped configuration, and one more listener without TLS for a relay to read.
type mosquitto struct {
	t                                  testing.TB
	ca                                 *authority
	config                             string
	plain, passwordTLS, certificateTLS string
	process                            *exec.Cmd
}

func findProgram(t testing.TB, name string) string {
	path, err := exec.LookPath(name)
	if err != nil {
		path, err = exec.LookPath("/usr/sbin/" + name)
	}
	if err != nil && os.Getenv("CI") == "true" {
		t.Fatalf("%s is missing: see .ci/packages", name)
	} else if err != nil {
		t.Skipf("%s is not installed, so this is not tested against a real broker", name)
	}
	return path
}

func startMosquitto(t testing.TB, replacements ...string) *mosquitto {
	dir := t.TempDir()
	m := &mosquitto{
		t: t, ca: newAuthority(t), plain: freeAddress(t), passwordTLS: freeAddress(t), certificateTLS: freeAddress(t),
	}
	var passwords string
	for _, name := range []string{"bench-1", "bench-2", "dashboard"} {
		passwords += name + ":" + passwordOf(name) + "\n"
	}
	check(t, exec.Command(findProgram(t, "mosquitto_passwd"), "-U", writeFile(t, dir, "passwords", passwords)).Run())
	writeFile(t, dir, "acl", shipped(t, "mosquitto/acl"))
	me, err := user.Current()
	check(t, err)
	listener := func(address string) string { return "listener " + portOf(address) + " 127.0.0.1" }
	text := shipped(t, "mosquitto/mosquitto.conf", append(replacements,
		"/etc/mosquitto/certs", m.ca.dir, "/etc/mosquitto", dir, "/var/lib/mosquitto", dir,
		"listener 8883", listener(m.passwordTLS), "listener 8884", listener(m.certificateTLS))...)
	m.config = writeFile(t, dir, "mosquitto.conf", fmt.Sprintf("user %s\n%s%s\n", me.Username, text, listener(m.plain)))
	t.Cleanup(func() { m.stop(syscall.SIGKILL) })
	m.start()
	return m
}

func (m *mosquitto) start() {
	log, err := os.Create(m.config + ".log")
	check(m.t, err)
	m.process = exec.Command(findProgram(m.t, "mosquitto"), "-c", m.config)
	m.process.Stderr = log
	check(m.t, m.process.Start())
	check(m.t, log.Close())
	// It handles signals only once it says this.
	eventually(m.t, "Mosquitto to run", func() bool {
		text, err := os.ReadFile(log.Name())
		if err != nil || failedToStart.Match(text) {
			m.t.Fatalf("Mosquitto: %v\n%s", err, text)
		}
		return isRunning.Match(text)
	})
}

func (m *mosquitto) stop(signal syscall.Signal) {
	if m.process != nil {
		check(m.t, m.process.Process.Signal(signal))
		_ = m.process.Wait() // A signal has ended it.
		m.process = nil
	}
}

// dashboard is a persistent subscriber to everything, over TLS.
func (m *mosquitto) dashboard(id string) *subscriber {
	return subscribe(m.t,
		login{brokers: []string{"ssl://" + m.passwordTLS}, id: id, user: "dashboard", tls: m.ca.trust(m.t)}, 1)
}

// flags let a command publish as bench-1, over TLS unless it is given another address.
func (m *mosquitto) flags(address ...string) []string {
	flags := []string{"--broker-password-file", writeFile(m.t, m.t.TempDir(), "password", passwordOf("bench-1")+"\n")}
	if len(address) > 0 {
		return append(flags, "--broker", address[0])
	}
	return append(flags, "--broker", "ssl://"+m.passwordTLS, "--broker-ca", m.ca.file("ca.pem"))
}

// benchOptions log a bench in with its own password.
func benchOptions(t testing.TB, bench string, settings config.MQTT) mqtt.Options {
	settings.PasswordFile = writeFile(t, t.TempDir(), "password", passwordOf(bench))
	options, err := mqtt.NewOptions(settings, bench)
	check(t, err)
	return options
}

func plainOptions(t testing.TB, brokers ...string) mqtt.Options {
	return benchOptions(t, "bench-1", config.MQTT{Brokers: brokers})
}
