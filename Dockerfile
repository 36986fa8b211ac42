FROM golang:1.26.8-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=0.0.0-dev
# NVML's symbols are bound lazily, so that the image also starts without a GPU.
RUN CGO_CFLAGS="-O2 -g -Wno-deprecated-declarations" go build -trimpath \
    -ldflags "-s -w -X github.com/minerd/minerd/node.release=v${VERSION} -extldflags=-Wl,-z,lazy" -o /out/minerd ./cmd/minerd

FROM debian:bookworm-slim
RUN useradd --uid 10001 --user-group --home-dir /data --no-create-home minerd && install -d -o minerd -g minerd -m 0700 /data
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /out/minerd /usr/local/bin/minerd
USER 10001:10001
# NVIDIA's container runtime adds NVML for the capability "utility".
ENV MINERD_DIR=/data NVIDIA_DRIVER_CAPABILITIES=utility
VOLUME /data
EXPOSE 4780/tcp 4780/udp 4781/tcp
HEALTHCHECK --interval=30s --start-period=30s CMD ["minerd", "status"]
ENTRYPOINT ["minerd"]
CMD ["run"]
