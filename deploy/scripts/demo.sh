#!/usr/bin/env bash
# Builds the example project bare, cold, warm, and as a second machine would through a server.
set -euo pipefail

once=$(realpath "$1")
example=$(dirname "$(realpath "$0")")/../example
work=$(mktemp -d)
server=

# The demo must not depend on, or write to, the user's own cache.
unset "${!ONCE_@}"
export XDG_CONFIG_HOME=$work XDG_CONFIG_DIRS=$work

finish() {
  for machine in first second; do
    ONCE_DIR=$work/$machine-cache "$once" agent stop >/dev/null
  done
  if [[ $server ]]; then
    kill "$server"
    wait "$server" || true
  fi
  rm -rf "$work"
}
trap finish EXIT

count() { "$once" stats --json | sed -n "s/^  \"$1\" : \([0-9]*\),$/\1/p"; }

# build LABEL CHECKOUT [LAUNCHER]
build() {
  local start milliseconds
  rm -rf "${work:?}/$2"
  cp -R "$example" "$work/$2"
  start=$(date +%s%N)
  MAKEFLAGS='' make -s -j2 -C "$work/$2" CXX="${3:+\"$3\" }g++" objects
  milliseconds=$((($(date +%s%N) - start) / 1000000))
  if [[ ${3:-} ]]; then
    "$once" flush
    printf '%-34s %5d ms %6d %7d %7d\n' "$1" "$milliseconds" "$(count hits)" "$(count remote_hits)" "$(count misses)"
    "$once" stats --zero >/dev/null
    for object in "$work/bare"/*.o; do cmp "$object" "$work/$2/${object##*/}"; done
  else
    printf '%-34s %5d ms\n' "$1" "$milliseconds"
  fi
}

mkfifo "$work/announcement"
"$once" server --dir "$work/server" --listen 127.0.0.1:0 >"$work/announcement" &
server=$!
read -r -t 60 _ _ ONCE_REMOTE <"$work/announcement"
export ONCE_REMOTE

printf '%-34s %8s %6s %7s %7s\n' "" time hits remote misses
build "Without Once" bare
ONCE_DIR=$work/first-cache build "Cold: empty cache, no agent yet" first "$once"
ONCE_DIR=$work/first-cache build "Warm" first "$once"
ONCE_DIR=$work/second-cache build "New agent, through the server" second "$once"

MAKEFLAGS='' make -s -C "$work/second"
echo
echo "Every object is identical to the bare compiler's. The program, linked from the server's objects:"
"$work/second/wordfreq" <<<"compile once, and only once; compile it once"
