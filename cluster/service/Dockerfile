# Build from the root of a checkout:
#   docker build -f cluster/service/Dockerfile -t whither-serve .
# It listens on all its addresses, so it needs a token. Arguments after the image's name go to whither serve:
#   openssl rand -hex 16 | sudo install -D -m 400 -o 65532 /dev/stdin /etc/whither/token
#   docker run -d --name whither --restart unless-stopped --read-only --cap-drop ALL -p 127.0.0.1:8080:8080 \
#     -v whither:/var/lib/whither -v /etc/whither/token:/run/secrets/whither-token:ro \
#     whither-serve --mqtt tcp://broker.example.org:1883
# To give it a scenario, mount the scenario's folder. A mounted file does not follow an editor that replaces it.
# A site's networks run as fast in Go as in ONNX Runtime, so the command is pure Go.
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -ldflags="-s -w" -o /whither ./cmd/whither

FROM busybox:1.37
COPY --from=build /whither /usr/local/bin/whither
# These vouch for a broker at tls://.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
# A new volume takes this folder's owner and mode. It stores where people walked.
RUN mkdir -p /var/lib/whither && chown 65532:65532 /var/lib/whither && chmod 700 /var/lib/whither
VOLUME /var/lib/whither
USER 65532:65532
ENV ORT_DISABLE_TELEMETRY=1
EXPOSE 8080
HEALTHCHECK CMD ["wget", "-q", "-O", "/dev/null", "http://127.0.0.1:8080/healthz"]
# It listens on all addresses, so it does not start without a token. Arguments to `docker run` are added to these.
ENTRYPOINT ["whither", "serve", "--addr", ":8080", "--token-file", "/run/secrets/whither-token", "--learn", "/var/lib/whither"]
