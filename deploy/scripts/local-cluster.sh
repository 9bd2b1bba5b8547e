#!/usr/bin/env bash
# Runs etcd and three nodes on free loopback ports until Ctrl-C: local-cluster.sh ONCE [DIRECTORY].
# Without a directory, their data is temporary.
set -euo pipefail

once=$(realpath "$1")
command -v etcd >/dev/null || {
  echo "etcd is needed. Run: sudo apt-get install etcd-server" >&2
  exit 1
}
work=${2:-$(mktemp -d)}
temporary=$(($# < 2))
mkdir -p "$work"

nodes=()
finish() {
  if ((${#nodes[@]})); then
    kill "${nodes[@]}" 2>/dev/null || true
    wait "${nodes[@]}" || true
  fi
  kill "$etcd" 2>/dev/null || true
  wait || true
  if ((temporary)); then rm -rf "$work"; fi
}

listens() { (: <>"/dev/tcp/127.0.0.1/$1") 2>/dev/null; }
free_port() {
  local port
  # Below the range that the kernel hands out.
  while port=$((20000 + RANDOM % 10000)) && listens $port; do :; done
  echo $port
}

port=$(free_port)
clients=http://127.0.0.1:$port
peers=http://127.0.0.1:$(free_port)
etcd --data-dir "$work/etcd" --listen-client-urls "$clients" --advertise-client-urls "$clients" \
  --listen-peer-urls "$peers" --initial-advertise-peer-urls "$peers" \
  --initial-cluster "default=$peers" >"$work/etcd.log" 2>&1 &
etcd=$!
trap finish EXIT
trap exit INT TERM

# await PID LOG CONDITION...
await() {
  until "${@:3}"; do
    kill -0 "$1" 2>/dev/null || {
      cat "$2" >&2
      exit 1
    }
    sleep 0.1
  done
}
await $etcd "$work/etcd.log" listens "$port"

for n in 0 1 2; do
  : >"$work/node$n.log"
  "$once" server --dir "$work/node$n" --listen 127.0.0.1:0 --http 127.0.0.1:0 --max-size 1G \
    --etcd "$clients" >>"$work/node$n.log" 2>&1 &
  nodes+=($!)
done
for n in 0 1 2; do
  await "${nodes[n]}" "$work/node$n.log" grep -q 'listening on grpc' "$work/node$n.log"
  echo "node $n: pid ${nodes[n]}, $(sed -n 's/^listening on \(http.*\)/\1/p' "$work/node$n.log"), log $work/node$n.log"
done
echo "export ONCE_REMOTE=$(sed -n 's/^listening on \(grpc.*\)/\1/p' "$work"/node?.log | paste -sd,)"
wait
