#!/usr/bin/env bash
# Compiles googletest's smaller units and some of Boost's examples with an automatic PCH, and
# compares each object and depfile with the bare compiler's. COMPILERS narrows it, and EVERY=4 takes
# every fourth unit.
set -euo pipefail

once=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset "${!ONCE_@}"
export XDG_CONFIG_HOME=$work XDG_CONFIG_DIRS=$work ONCE_RECACHE=1 ONCE_AUTO_PCH_EAGER=1
top=/usr/src/googletest
examples=/usr/share/doc/libboost1.74-doc/examples/libs
mapfile -t units < <(find $top $examples/{intrusive,sort} -name '*.c[cp]*' -size -12k \
  ! -name '*all*.cc' | sort | sed -n "1~${EVERY:-1}p")

uses() { "$once" stats --json --zero | sed -n 's/^  "auto_pch_uses" : \([0-9]*\),$/\1/p'; }

# check COMPILER LEVEL
check() {
  local directory=$work/$1${2// /} same=0 different=0 unused=0 base command unit
  mkdir "$directory"
  cd "$directory"
  export ONCE_DIR=$directory/cache
  # shellcheck disable=SC2206 # A level can be several options.
  base=("$1" $2 -std=c++17 -w -I$top/googletest{,/include} -I$top/googlemock{,/include} -MD -MT object -c)
  for unit in "${units[@]}"; do
    command=("${base[@]}")
    # No two examples start alike, and one PCH for all of them saves most of the run's time.
    [[ $unit == "$top"/* ]] || command+=(-include algorithm -include iostream -include vector)
    # A PCH is made when its includes recur.
    for _ in 1 2 3 4; do
      "$once" "${command[@]}" "$unit" -o once.o 2>/dev/null || break
      "$once" flush
      if (($(uses) == 1)); then
        "${command[@]}" "$unit" -o bare.o
        if cmp -s once.o bare.o && cmp -s once.d bare.d; then
          same=$((same + 1))
        else
          different=$((different + 1))
          echo "$1 $2: $unit differs"
        fi
        continue 2
      fi
    done
    unused=$((unused + 1))
  done
  "$once" agent stop >/dev/null
  printf '%-10s %-7s %3d identical with a PCH, %d different, %d got no PCH\n' "$1" "$2" $same $different $unused
  ((different == 0 && same > 0))
}

status=0
for compiler in ${COMPILERS:-g++-12}; do
  running=()
  for level in "-O0 -g" -O2; do
    check "$compiler" "$level" &
    running+=($!)
  done
  for job in "${running[@]}"; do wait "$job" || status=1; done
done
exit $status
