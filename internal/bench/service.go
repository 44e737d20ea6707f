//go:build unix

package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"
)

// service is a running whither serve.
type service struct {
	url     string
	command *exec.Cmd
}

func serve(whither string, args ...string) service {
	command := exec.Command(whither, append([]string{"serve", "--addr", "127.0.0.1:0", "--json", "--quiet"}, args...)...)
	command.Stderr = os.Stderr
	stdout := must(command.StdoutPipe())
	check(command.Start())
	var announced struct{ URL string }
	check(json.Unmarshal(must(bufio.NewReader(stdout).ReadBytes('\n')), &announced))
	return service{announced.URL, command}
}

func (s service) stop() {
	check(s.command.Process.Signal(os.Interrupt))
	check(s.command.Wait())
}

// call makes a POST, or with no body a GET.
func (s service) call(path string, body []byte) []byte {
	method := http.MethodPost
	if body == nil {
		method = http.MethodGet
	}
	response, err := http.DefaultClient.Do(must(http.NewRequest(method, s.url+path, bytes.NewReader(body))))
	check(err)
	var answer bytes.Buffer
	answer.Grow(int(max(response.ContentLength, 0)) + bytes.MinRead)
	must(answer.ReadFrom(response.Body))
	if check(response.Body.Close()); response.StatusCode != http.StatusOK {
		check(fmt.Errorf("%s: %s", path, &answer))
	}
	return answer.Bytes()
}

func (s service) metric(name string) float64 {
	return must(strconv.ParseFloat(string(regexp.MustCompile(`(?m)^` + name + ` (.*)`).FindSubmatch(s.call("/metrics", nil))[1]), 64))
}
