#!/usr/bin/env bash
# Makes Java's class archives for this installation, which halve the time that the agent and the
# server take to start. On Java 24 and later the agent's is an ahead-of-time cache. They are ignored
# once Java is upgraded or the jars' times change; run this again then.
set -euo pipefail

lib=$(dirname "$(realpath "$0")")
work=$(mktemp -d)
unset "${!ONCE_@}" "${!AWS_@}"
export ONCE_DIR=$work/cache ONCE_IDLE_TIMEOUT=30s XDG_CONFIG_HOME=$work XDG_CONFIG_DIRS=$work
server=
trap 'kill $server 2>/dev/null || true; rm -rf "$work"' EXIT

# A second installation of the same jars, whose options record what is loaded.
mkdir -p "$work/bin" "$work/lib/once"
cp "$lib/../../bin/once" "$work/bin"
ln -s "$lib"/* "$work/lib/once"
cd "$work"
rm -f lib/once/*.jsa lib/once/*.aot lib/once/{agent,server}.options
options() { cat "$lib/$1.options" && printf '%s\n' "${@:2}"; }

# The launcher chooses the Java, and "once server" has it run whatever the options say.
options server --full-version >lib/once/server.options
version=$(bin/once server | grep -oE '[0-9][0-9.]*' | sed -n 1p)
ahead_of_time=$((${version%%.*} >= 24))
if ((ahead_of_time)); then
  options agent -XX:AOTMode=record "'-XX:AOTConfiguration=$work/agent.record'"
else
  options agent "'-XX:ArchiveClassesAtExit=$work/agent.jsa'"
fi >lib/once/agent.options
options server "'-XX:ArchiveClassesAtExit=$work/server.jsa'" >lib/once/server.options

: >server.log
bin/once server --dir server --listen 127.0.0.1:0 --http 127.0.0.1:0 >>server.log 2>&1 &
server=$!
address() { grep -o "^listening on $1://.*" server.log | cut -d/ -f3; }
until address grpc >/dev/null && address http >/dev/null; do
  kill -0 $server
  sleep 0.1
done
# The route for ccache takes GET and PUT, and so can play a bucket.
AWS_ENDPOINT_URL=http://$(address http)
export AWS_ENDPOINT_URL ONCE_REMOTE_TIMEOUT=30s no_proxy='*' NO_PROXY='*' AWS_REGION=us-east-1 \
  AWS_ACCESS_KEY_ID=none AWS_SECRET_ACCESS_KEY=none AWS_EC2_METADATA_DISABLED=true \
  AWS_CONFIG_FILE=/dev/null AWS_SHARED_CREDENTIALS_FILE=/dev/null

mkdir once
echo 'max_size = "1G"' >once/config.toml
printf '#include <string>\n#if __has_include(<stdio.h>) && __GNUC__ > 1\nint a;\n#endif\n' >a.cc
# With enough inclusions to leave a hint of its scan.
: >empty.h
printf '#include "empty.h"\n%.0s' {1..200} >b.c
printf '#include <stddef.h>\nint b = N;\n' >>b.c
# As CMake lays a build out, and spells its commands.
mkdir .git build include
: >CMakeLists.txt
printf '\nCMAKE_HOME_DIRECTORY:INTERNAL=%s\n' "$work" >build/CMakeCache.txt
compile() {
  (cd build && "$work/bin/once" "$1" "${@:3}" -O2 -Wall -fPIC -I"$work/include" -MD -MT o -MF o.d -o o -c "$work/$2") 2>/dev/null || true
}
# With enough units to be fetched ahead.
build() {
  bin/once agent start >/dev/null
  compile c++ a.cc
  for n in {1..13}; do compile cc b.c -DN="$n" -std=gnu11; done
  bin/once flush
}
for remote in "grpc://$(address grpc)" s3://ccache; do
  ONCE_REMOTE=$remote build
  bin/once clear >/dev/null
  # A new directory, as a new agent has. The agent may still write to the old one.
  mv cache "$(mktemp -d -p .)"
  ONCE_REMOTE=$remote build
  build
  bin/once clear >/dev/null
done
# This fails, but only once Java's TLS has loaded.
ONCE_REMOTE=https://$(address http)/ccache ONCE_REMOTE_TIMEOUT=2s ONCE_REMOTE_READ_ONLY=1 compile cc b.c -DN=0
bin/once run -- sh -c "bin/once cc -DN=0 -c b.c || true" 2>/dev/null
bin/once stats --json >/dev/null
agent=$(bin/once agent status | grep -oE 'pid [0-9]+' | cut -d' ' -f2)
# "once agent stop" would kill an agent that is silent for long, as it is while it writes on a busy machine.
kill "$agent"
kill $server
wait $server
# The agent writes as it exits. Where nothing reaps it, it stays as a zombie.
while grep -qs '^State:.[^Z]' "/proc/$agent/status"; do sleep 0.1; done

if ((ahead_of_time)); then
  archive=agent-$version.aot
  # Java 25 would add machine code for this processor, which another may not be able to run.
  options agent -XX:AOTMode=create "'-XX:AOTConfiguration=$work/agent.record'" "'-XX:AOTCache=$work/$archive'" \
    -XX:+IgnoreUnrecognizedVMOptions -XX:-AOTAdapterCaching >lib/once/server.options
  bin/once server >create.log 2>&1 || { cat create.log >&2 && exit 1; }
  # The launcher takes this time as the sign that the cache is of these jars.
  touch -c -d "@$(stat -L -c %Y "$lib"/*.jar | sort -n | tail -1)" "$archive"
else
  archive=agent.jsa
fi
install -p -m 644 "$archive" server.jsa "$lib"
find "$lib" -maxdepth 1 -name 'agent-*.aot' ! -name "$archive" -delete
