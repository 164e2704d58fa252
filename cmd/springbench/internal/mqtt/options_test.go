package mqtt_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/springbench/springbench/cmd/springbench/internal/mqtt"
	"github.com/springbench/springbench/config"
)

func TestAddresses(t *testing.T) {
	t.Parallel()
	for given, want := range map[string]string{
		"localhost": "tcp://localhost:1883", "localhost:1884": "tcp://localhost:1884",
		"mqtts://localhost": "mqtts://localhost:8883",
		"ssl://[::1]":       "ssl://[::1]:8883", "wss://localhost/mqtt": "wss://localhost:443/mqtt",
		"": "", "http://localhost": "", "tcp://": "", "tcp://localhost:port": "", "unix:///socket": "",
	} {
		options, err := mqtt.NewOptions(config.MQTT{Brokers: []string{given}}, "bench-1")
		if want == "" && err == nil || want != "" && !slices.Equal(options.Brokers, []string{want}) {
			t.Errorf("%q gives %q and %v, want %q", given, options.Brokers, err, want)
		}
	}
}

func TestBadSettingsAreRefusedWithoutShowingSecrets(t *testing.T) {
	t.Parallel()
	ca, secure := newAuthority(t), []string{"ssl://localhost"}
	secret := writeFile(t, t.TempDir(), "password", "s3cret")
	for want, settings := range map[string]config.MQTT{
		"must not hold a user":  {Brokers: []string{"tcp://me:s3cret@localhost"}},
		"a password or a query": {Brokers: []string{"ws://localhost/mqtt?token=s3cret"}},
		"in the clear":          {Brokers: []string{"ssl://localhost", "tcp://localhost"}, CAFile: ca.file("ca.pem")},
		"holds no certificate":  {Brokers: secure, CAFile: secret},
		"both needed":           {Brokers: secure, CertFile: ca.file("bench-1.pem"), KeyFile: secret},
		"the broker's password": {Brokers: secure, PasswordFile: secret + ".missing"},
		"there is no broker":    {},
	} {
		if _, err := mqtt.NewOptions(settings, "bench-1"); err == nil || !strings.Contains(err.Error(), want) ||
			strings.Contains(err.Error(), "s3cret") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestPasswordComesFromTheFileOrElseTheEnvironment(t *testing.T) {
	t.Setenv(mqtt.PasswordVariable, "from the environment")
	for file, want := range map[string]string{
		"": "from the environment", writeFile(t, t.TempDir(), "password", "\uFEFF a b \r\n"): " a b ",
	} {
		options, err := mqtt.NewOptions(config.MQTT{Brokers: []string{"localhost"}, PasswordFile: file}, "bench-1")
		if err != nil || options.Password() != want {
			t.Errorf("got %q and %v, want %q", options.Password(), err, want)
		}
	}
}

func TestPasswordsAndCertificates(t *testing.T) {
	t.Parallel()
	broker, stranger := startMosquitto(t), newAuthority(t)
	password := func(text string) []string {
		return []string{
			"--broker", "ssl://" + broker.passwordTLS, "--broker-password-file",
			writeFile(t, t.TempDir(), "password", text),
		}
	}
	certificate := func(from *authority) []string {
		return []string{
			"--broker", "ssl://" + broker.certificateTLS, "--broker-cert", from.file("bench-1.pem"), "--broker-key",
			from.file("bench-1.key"),
		}
	}
	dashboard := broker.dashboard("dashboard")
	var delivered []string
	for _, c := range []struct {
		name    string
		flags   []string
		trusted *authority
		exit    int
		says    string
	}{
		{"wrong password", password("s3cret-but-wrong"), broker.ca, 3, "check the password"},
		{"no password", []string{"--broker", "ssl://" + broker.passwordTLS}, broker.ca, 3, "check the password"},
		{"unknown broker", password(passwordOf("bench-1")), stranger, 3, "certificate signed by unknown authority"},
		{"another CA's certificate", certificate(stranger), broker.ca, 3, "1 records wait"},
		{"no certificate", []string{"--broker", "ssl://" + broker.certificateTLS}, broker.ca, 3, "1 records wait"},
		{"password", password(passwordOf("bench-1")), broker.ca, 0, "MQTT link is up"},
		{"certificate", certificate(broker.ca), broker.ca, 0, "MQTT link is up"},
	} {
		dir := t.TempDir()
		db := openStore(t, dir)
		addResults(t, db, "bench-1", 1)
		stdout, stderr := springbench(t, c.exit, dir,
			append(c.flags, "publish", "--log-level", "debug", "--broker-ca", c.trusted.file("ca.pem"))...)
		if said := stdout + stderr; !strings.Contains(said, c.says) || strings.Contains(said, "s3cret") ||
			strings.Contains(said, "PRIVATE KEY") {
			t.Errorf("%s: %s", c.name, said)
		}
		if c.exit == 0 {
			delivered = append(delivered, payloadsOf(t, db)...)
		}
	}
	dashboard.expect(delivered)
}

func TestShippedACLKeepsEachUserToItsOwnTopics(t *testing.T) {
	t.Parallel()
	broker := startMosquitto(t)
	dashboard, address := broker.dashboard("dashboard"), []string{"ssl://" + broker.passwordTLS}
	// MQTT 3.1.1 has no way to refuse a message, so Mosquitto acknowledges it and passes it to nobody.
	for _, user := range []string{"bench-2", "dashboard"} {
		client := connect(t, login{brokers: address, id: "as-" + user, user: user, tls: broker.ca.trust(t)}.options())
		for _, topic := range []string{
			"springbench/bench-1/result", "springbench/bench-1/status", "springbench/dashboard/result",
		} {
			check(t, await(client.Publish(topic, 1, true, "forged")))
		}
	}
	// A certificate names its bench too. This one's outbox holds another's record, and then its own.
	db := openStore(t, t.TempDir())
	addResults(t, db, "bench-2", 1)
	addResults(t, db, "bench-1", 1)
	options, err := mqtt.NewOptions(config.MQTT{
		Brokers: []string{"ssl://" + broker.certificateTLS}, Username: "bench-2",
		CAFile: broker.ca.file("ca.pem"), CertFile: broker.ca.file("bench-1.pem"),
		KeyFile: broker.ca.file("bench-1.key"),
	}, "bench-1")
	check(t, err)
	startPublisher(t, options, db)
	dashboard.expect(payloadsOf(t, db)[1:])
	if heard := dashboard.heard(""); len(heard) != 1 {
		t.Errorf("the dashboard has heard %.300v", heard)
	}
}

func TestProbeNamesTheBrokerThatAnswers(t *testing.T) {
	t.Parallel()
	broker, dead := startMosquitto(t), freeAddress(t)
	if got, err := plainOptions(t, dead, broker.plain).Probe(t.Context()); err != nil || got != "tcp://"+broker.plain {
		t.Errorf("got %q and %v", got, err)
	}
	if _, err := plainOptions(t, dead).Probe(t.Context()); err == nil || !strings.Contains(err.Error(), dead) {
		t.Errorf("got %v", err)
	}
}
