package server

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"log/slog"
	"net"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/whither-infer/whither/internal/server/broker"
)

// realBroker is Eclipse's broker, on loopback.
type realBroker struct {
	t            *testing.T
	addr, config string
	stop         func()
}

func newRealBroker(t *testing.T, settings string) *realBroker {
	m := &realBroker{t: t, addr: freeAddress()}
	_, port, _ := net.SplitHostPort(m.addr)
	m.config = writeFile(t, filepath.Join(t.TempDir(), "mosquitto.conf"), fmt.Sprintf("user %s\nlistener %s 127.0.0.1\n%s\n", must(user.Current()).Username, port, settings))
	return m
}

func (m *realBroker) start() { m.stop = daemon(m.t, m.addr, "mosquitto", "-c", m.config) }

// tracker is a client that publishes rows and reads answers.
type tracker struct {
	t       *testing.T
	client  paho.Client
	answers chan []byte
}

func newTracker(t *testing.T, options *paho.ClientOptions) tracker {
	c := tracker{t, paho.NewClient(options.SetAutoReconnect(false)), make(chan []byte, 100)}
	c.await(c.client.Connect())
	t.Cleanup(func() { c.client.Disconnect(0) })
	c.await(c.client.Subscribe("whither/answers", 0, func(_ paho.Client, m paho.Message) { c.answers <- m.Payload() }))
	return c
}

func (c tracker) await(token paho.Token) {
	c.t.Helper()
	if !token.WaitTimeout(patience) || token.Error() != nil {
		c.t.Fatal("the broker failed: ", token.Error())
	}
}

func (c tracker) send(message string) {
	c.await(c.client.Publish("whither/rows/hall", 0, false, message))
}

func (c tracker) ask(message string) frameAnswer {
	c.t.Helper()
	c.send(message)
	select {
	case answer := <-c.answers:
		return as[frameAnswer](answer)
	case <-time.After(patience):
		c.t.Fatal("no answer to ", message)
		return frameAnswer{}
	}
}

func (s *service) awaitLink(state string) {
	s.t.Helper()
	eventually(s.t, "the link is "+state, func() bool { return as[map[string]string](s.expect(200, "GET /healthz", "").body)["mqtt"] == state })
}

func TestMQTTAnswersBeforeAndAfterTheBrokerRestarts(t *testing.T) {
	m := newRealBroker(t, "allow_anonymous true")
	link := must(broker.New(broker.Settings{URL: "tcp://" + m.addr, Rows: "whither/#", Answers: "whither/answers"}))
	s := serve(t, Config{Site: compile(hall), Broker: link, Category: "person", Limits: Limits{Body: 1000}})
	s.awaitLink("disconnected") // the server starts before its broker
	m.start()
	s.awaitLink("connected")
	c := newTracker(t, paho.NewClientOptions().AddBroker(m.addr))
	for _, noRow := range []string{"", "hello", `{"temperature": 21}`, crossing(0) + strings.Repeat(" ", 1000)} {
		c.send(noRow)
	}
	for n := range 5 {
		if answer := c.ask(crossing(n)); len(answer.Tracks) != 2 || answer.Tracks[0].Rows != n+1 {
			t.Fatalf("frame %d: %+v", n, answer)
		}
	}

	m.stop()
	s.awaitLink("disconnected")
	if s.frame(crossing(5)); s.metric("whither_mqtt_connected") != 0 {
		t.Error("the gauge has not noticed")
	}
	m.start()
	s.awaitLink("connected")
	c = newTracker(t, paho.NewClientOptions().AddBroker(m.addr))
	if answer := c.ask(crossing(6)); !slices.Equal(likeliest(answer.Tracks), partingWays) || answer.Tracks[0].Rows != 7 {
		t.Errorf("after the restart: %+v", answer)
	}
	if answer := c.ask(`{"id": "e", "t": 3.5, "x": 12.5, "y": 6, "forecast": 2}`); len(answer.Tracks) != 1 || answer.Tracks[0].Forecast == nil {
		t.Errorf("a single row: %+v", answer)
	}
	for series, want := range map[string]float64{`messages_total{outcome="skipped"}`: 4, `messages_total{outcome="answered"}`: 7, "connects_total": 2, "connected": 1} {
		if got := s.metric("whither_mqtt_" + series); got != want {
			t.Errorf("%s is %g, want %g", series, got, want)
		}
	}
}

// logLines passes on what a server logs, as far as there is room.
type logLines chan string

func (l logLines) Write(line []byte) (int, error) {
	select {
	case l <- string(line):
	default:
	}
	return len(line), nil
}

// selfSigned returns a certificate for a name or an address, and the settings by which a broker presents it.
func selfSigned(t *testing.T, host string) (certificate []byte, settings string) {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IsCA: true, BasicConstraintsValid: true}
	if address := net.ParseIP(host); address != nil {
		template.IPAddresses = []net.IP{address}
	} else {
		template.DNSNames = []string{host}
	}
	certificate = pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key))})
	private := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))})

	dir := t.TempDir()
	certFile := writeFile(t, filepath.Join(dir, "cert.pem"), string(certificate))
	keyFile := writeFile(t, filepath.Join(dir, "key.pem"), string(private))
	return certificate, fmt.Sprintf("certfile %s\nkeyfile %s", certFile, keyFile)
}

func TestMQTTWithTLSAndAPassword(t *testing.T) {
	certificate, settings := selfSigned(t, "127.0.0.1")
	passwords := filepath.Join(t.TempDir(), "passwords")
	must(exec.Command(program(t, "mosquitto_passwd"), "-b", "-c", passwords, "ann", "open sesame").Output())
	m := newRealBroker(t, fmt.Sprintf("password_file %s\n%s", passwords, settings))
	m.start()

	for _, c := range []struct {
		password string
		ca       []byte
		logged   string
	}{{"wrong", certificate, "not Authorized"}, {"open sesame", nil, "certificate"}, {"open sesame", certificate, "is up"}} {
		lines := make(logLines, 10)
		link := must(broker.New(broker.Settings{URL: "tls://" + m.addr, User: "ann", Password: c.password, CA: c.ca, Rows: "whither/rows/+", Answers: "whither/answers"}))
		s := serve(t, Config{Site: compile(hall), Broker: link, Log: slog.New(slog.NewTextHandler(lines, nil))})
		if line := <-lines; !strings.Contains(line, c.logged) || strings.Contains(line, c.password) {
			t.Errorf("the log says %s, want %q", line, c.logged)
		}
		if c.logged != "is up" {
			_ = s.stop() // the cleanup reports its error
		}
	}
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(certificate)
	c := newTracker(t, paho.NewClientOptions().AddBroker("tls://"+m.addr).SetUsername("ann").SetPassword("open sesame").SetTLSConfig(&tls.Config{RootCAs: roots}))
	if answer := c.ask(crossing(0)); len(answer.Tracks) != 2 {
		t.Errorf("got %+v", answer)
	}
}
