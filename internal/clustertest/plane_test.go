//go:build kubernetes

package clustertest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func write(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

func freePort() string {
	l := must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = l.Close() }()
	return fmt.Sprint(l.Addr().(*net.TCPAddr).Port)
}

func kubectl(args ...string) (string, error) {
	var stderr strings.Builder
	cmd := exec.Command("kubectl", args...)
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("kubectl %v: %w: %s", args, err, &stderr)
	}
	return string(output), err
}

// eventually repeats a kubectl command until it succeeds.
func eventually(t *testing.T, args ...string) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); ; time.Sleep(time.Second) {
		if _, err := kubectl(args...); err == nil {
			return
		} else if time.Now().After(deadline) {
			t.Fatal(err)
		}
	}
}

// start runs a server until the test ends.
func start(t *testing.T, name string, args ...string) {
	var log strings.Builder
	cmd := exec.CommandContext(t.Context(), name, args...)
	cmd.Stdout, cmd.Stderr = &log, &log
	if err := cmd.Start(); err != nil {
		t.Fatalf("%v; this test needs etcd, kubernetes-server and kubernetes-client, as conda-forge calls them", err)
	}
	t.Cleanup(func() {
		if _ = cmd.Wait(); t.Failed() {
			t.Logf("the end of %s's log:\n%s", name, log.String()[max(0, log.Len()-1000):])
		}
	})
}

// startControlPlane points kubectl at a new cluster, and in it at a namespace that
// enforces the restricted Pod Security level.
func startControlPlane(t *testing.T) {
	dir, token, port := t.TempDir(), rand.Text(), freePort()
	etcd, peers := "http://127.0.0.1:"+freePort(), "http://127.0.0.1:"+freePort()
	der := must(x509.MarshalECPrivateKey(must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))))
	key := write(t, filepath.Join(dir, "accounts.key"), string(pem.EncodeToMemory(&pem.Block{Type: "EC PRIVATE KEY", Bytes: der})))
	config := write(t, filepath.Join(dir, "kubeconfig"), fmt.Sprintf(`
apiVersion: v1
kind: Config
current-context: test
clusters: [{name: test, cluster: {server: "https://127.0.0.1:%s", certificate-authority: apiserver.crt}}]
users: [{name: test, user: {token: %q}}]
contexts: [{name: test, context: {cluster: test, user: test, namespace: restricted}}]
`, port, token))
	t.Setenv("KUBECONFIG", config)
	t.Setenv("KUBECACHEDIR", filepath.Join(dir, "cache"))

	start(t, "etcd", "--data-dir="+filepath.Join(dir, "etcd"), "--listen-client-urls="+etcd, "--advertise-client-urls="+etcd,
		"--listen-peer-urls="+peers, "--initial-advertise-peer-urls="+peers, "--initial-cluster=default="+peers)
	start(t, "kube-apiserver", "--etcd-servers="+etcd, "--cert-dir="+dir, "--secure-port="+port,
		"--bind-address=127.0.0.1", "--advertise-address=127.0.0.1", "--endpoint-reconciler-type=none",
		"--token-auth-file="+write(t, filepath.Join(dir, "tokens"), token+",test,1,system:masters\n"), "--authorization-mode=RBAC",
		"--service-account-issuer=https://127.0.0.1", "--service-account-key-file="+key, "--service-account-signing-key-file="+key,
		"--service-cluster-ip-range=10.0.0.0/24")
	eventually(t, "get", "--raw", "/readyz")
	start(t, "kube-controller-manager", "--kubeconfig="+config, "--secure-port=0", "--leader-elect=false", "--controllers=job,serviceaccount")
	must(kubectl("create", "namespace", "restricted"))
	must(kubectl("label", "namespace", "restricted", "pod-security.kubernetes.io/enforce=restricted"))
	eventually(t, "get", "serviceaccount", "default")
}
