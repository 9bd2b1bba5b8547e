# From the repository's root: docker build -f deploy/docker/Dockerfile -t once .

FROM debian:12 AS build
RUN apt-get update && apt-get install -y --no-install-recommends ca-certificates make
COPY . /src
RUN make -C /src install PREFIX=/opt/once

# For compose.yaml.
FROM debian:12-slim AS etcd
RUN apt-get update && apt-get install -y --no-install-recommends etcd-server \
    && rm -rf /var/lib/apt/lists/*
USER etcd
ENTRYPOINT ["etcd"]

FROM debian:12-slim AS once
RUN mkdir -p /usr/share/man/man1 \
    && apt-get update && apt-get install -y --no-install-recommends openjdk-17-jre-headless \
    && rm -rf /var/lib/apt/lists/* \
    && install -d -o 10001 -g 10001 /data
COPY --from=build /opt/once /usr/local
USER 10001:10001
VOLUME /data
EXPOSE 7878 7879
ENTRYPOINT ["once"]
CMD ["server", "--dir=/data", "--listen=0.0.0.0:7878", "--http=0.0.0.0:7879", "--tokens=/etc/once/tokens.toml"]
