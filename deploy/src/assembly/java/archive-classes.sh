#!/usr/bin/env bash
# Makes Java's class archives for this installation, which halve the time that the agent and the
# server take to start. They are ignored once Java is upgraded or the jars' times change; run this
# again then.
set -euo pipefail

lib=$(dirname "$(realpath "$0")")
work=$(mktemp -d)
unset "${!ONCE_@}"
export ONCE_DIR=$work/cache ONCE_IDLE_TIMEOUT=30s XDG_CONFIG_HOME=$work XDG_CONFIG_DIRS=$work
server=
trap 'kill $server 2>/dev/null || true; rm -rf "$work"' EXIT

# A second installation of the same jars, whose options record what is loaded.
mkdir -p "$work/bin" "$work/lib/once"
cp "$lib/../../bin/once" "$work/bin"
ln -s "$lib"/* "$work/lib/once"
cd "$work"
rm -f lib/once/*.jsa lib/once/*.options
for role in agent server; do
  sed "s|SharedArchiveFile=.*|ArchiveClassesAtExit=$work/$role.jsa|" "$lib/$role.options" >lib/once/$role.options
done

: >server.log
bin/once server --dir server --listen 127.0.0.1:0 --http 127.0.0.1:0 >>server.log 2>&1 &
server=$!
until ONCE_REMOTE=$(grep -o '^listening on grpc.*' server.log | cut -d' ' -f3); do
  kill -0 $server
  sleep 0.1
done
export ONCE_REMOTE ONCE_REMOTE_TIMEOUT=30s

mkdir once
echo 'max_size = "1G"' >once/config.toml
printf '#include <string>\n#if __has_include(<stdio.h>) && __GNUC__ > 1\nint a;\n#endif\n' >a.cc
compile() { bin/once c++ -O2 -Ilib -MD -c a.cc 2>/dev/null || true; }
compile
bin/once flush
bin/once clear >/dev/null
compile
compile
bin/once stats --json >/dev/null
bin/once agent stop >/dev/null
kill $server
wait $server
install -m 644 agent.jsa server.jsa "$lib"
