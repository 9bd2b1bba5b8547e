# Three nodes and one etcd. In this directory:
#   mkdir -p tokens && once token add --tokens tokens/tokens.toml --role write ci
#   docker compose up --build
# Then ONCE_REMOTE=grpc://127.0.0.1:7878.

x-node: &node
  build: { context: ../.., dockerfile: deploy/docker/Dockerfile, target: once }
  depends_on: [etcd]
  restart: unless-stopped
  stop_grace_period: 45s
  read_only: true
  cap_drop: [ALL]

services:
  etcd:
    build: { context: ../.., dockerfile: deploy/docker/Dockerfile, target: etcd }
    command: --data-dir=/var/lib/etcd/once --listen-client-urls=http://0.0.0.0:2379 --advertise-client-urls=http://etcd:2379
    restart: unless-stopped
    volumes: ["etcd:/var/lib/etcd"]
  node1:
    <<: *node
    command: server --dir=/data --listen=0.0.0.0:7878 --http=0.0.0.0:7879 --max-size=10G --tokens=/etc/once/tokens.toml --etcd=http://etcd:2379 --advertise=node1:7878
    ports: ["127.0.0.1:7878:7878", "127.0.0.1:7879:7879"]
    volumes: ["node1:/data", "./tokens:/etc/once:ro"]
  node2:
    <<: *node
    command: server --dir=/data --listen=0.0.0.0:7878 --http=0.0.0.0:7879 --max-size=10G --tokens=/etc/once/tokens.toml --etcd=http://etcd:2379 --advertise=node2:7878
    volumes: ["node2:/data", "./tokens:/etc/once:ro"]
  node3:
    <<: *node
    command: server --dir=/data --listen=0.0.0.0:7878 --http=0.0.0.0:7879 --max-size=10G --tokens=/etc/once/tokens.toml --etcd=http://etcd:2379 --advertise=node3:7878
    volumes: ["node3:/data", "./tokens:/etc/once:ro"]

volumes:
  etcd:
  node1:
  node2:
  node3:
