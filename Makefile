.PHONY: test test-onnxruntime test-kubernetes test-arm64

# The first line fetches ONNX Runtime if it is missing. Where it cannot, the tests that need it skip.
test:
	-go run ./internal/ortfetch/fetch
	go test ./...

# The tests below need programs that `make test` does not. Each one names its own.

# The back end's tests on the ONNX Runtime of the active conda environment, or on ORT_LIB.
ORT_LIB ?= $(CONDA_PREFIX)/lib/libonnxruntime.so.1
test-onnxruntime:
	test -f "$(ORT_LIB)"
	WHITHER_ORT_LIB="$(ORT_LIB)" go test -count=1 ./runtime ./train

# It needs etcd, kube-apiserver, kube-controller-manager and kubectl. conda-forge has them
# in etcd, kubernetes-server and kubernetes-client.
test-kubernetes:
	go test -count=1 -tags kubernetes ./internal/clustertest

# The quick tests of the pure-Go build on an emulated ARM processor, then files made here used there. It needs qemu-user.
ARM_PACKAGES ?= ./internal/sgemm ./runtime ./planner/... ./mh ./proposals ./datagen ./models/...
test-arm64:
	GOOS=linux GOARCH=arm64 CGO_ENABLED=0 go test -short -timeout 30m -exec qemu-aarch64 $(ARM_PACKAGES)
	go test -count=1 -tags qemu -v ./internal/crosstest
