#!/usr/bin/env bash
# Builds real projects bare, cold, warm, and with a new agent through a server. Fails unless the
# objects and programs are identical, the scan always agrees with the compiler, and every later
# compile hits.
# Of the C projects, what the pruned key keeps of each unit must give that unit's object too.
# PROJECTS and COMPILERS choose among them.
# shellcheck disable=SC2317 # Functions are called by computed names.
set -euo pipefail

once=$(realpath "$1")
scripts=$(realpath "$(dirname "$0")")
work=$(mktemp -d)
unset "${!ONCE_@}" MAKEFLAGS
export ONCE_DIR=$work/cache XDG_CONFIG_HOME=$work XDG_CONFIG_DIRS=$work ONCE_REMOTE_TIMEOUT=1m
"$once" server --dir "$work/server" --listen 127.0.0.1:0 >"$work/server.log" 2>&1 &
server=$!
trap '"$once" agent stop >/dev/null; kill $server; wait; rm -rf "$work"' EXIT
for _ in {1..300}; do
  ONCE_REMOTE=$(grep -o -m1 'grpc://[0-9.:]*' "$work/server.log") && break
  sleep 0.1
done
export ONCE_REMOTE=${ONCE_REMOTE:?the server did not start}
jobs=$(nproc)
cd "$work"

# Each project has a configure_ step, which is not counted, and a build_ step. Both run in the
# build directory, with CC and CXX naming a compiler that may be a link to Once.
configure_cmake() { cmake /usr/src/googletest -G Ninja -Dgtest_build_samples=ON -DBUILD_GMOCK=OFF -DCMAKE_BUILD_TYPE=Debug; }
build_cmake() { ninja -j"$jobs"; }

configure_meson() {
  cp -R /usr/src/googletest/googletest source
  cat >source/meson.build <<'MESON'
project('gtest', 'cpp', default_options: ['cpp_std=c++14', 'buildtype=debug'])
sources = run_command('sh', '-c', 'ls src/gtest-[d-z]*.cc src/gtest.cc samples/sample[124]*.cc', check: true)
static_library('gtest', sources.stdout().split(), include_directories: ['.', 'include'])
MESON
  meson setup source out
}
build_meson() { ninja -C out -j"$jobs"; }

configure_autotools() {
  [[ -d ../binutils ]] || { mkdir ../binutils && tar -xf /usr/src/binutils/binutils-*.tar.xz -C ../binutils --strip-components=1; }
  local flags
  flags=$(dpkg-buildflags --get CFLAGS)
  ../binutils/configure --enable-shared --disable-nls --disable-werror CFLAGS="$flags" CPPFLAGS="$(dpkg-buildflags --get CPPFLAGS)"
  make -j"$jobs" configure-libsframe configure-libiberty MAKEINFO=true
}
build_autotools() { make -j"$jobs" all-libiberty all-libsframe MAKEINFO=true; }
prune_autotools() { make -C libiberty -j"$jobs" CC="$CC" CFLAGS=-O2; }

kbuild() { make -C ../linux O="$PWD" CC="$CC" HOSTCC=/usr/bin/gcc -j"$jobs" "$@"; }
configure_kbuild() {
  [[ -d ../linux ]] || { mkdir ../linux && tar -xf /usr/src/linux-source-6.1.tar.xz -C ../linux --strip-components=1; }
  kbuild tinyconfig
  kbuild prepare
}
build_kbuild() { kbuild kernel/ arch/x86/entry/ arch/x86/lib/; }
prune_kbuild() { build_kbuild; }

quietly() { "$@" >"$work/log" 2>&1 || { tail -30 "$work/log" >&2 && exit 1; }; }
objects() { find . -type f \( -name '*.o' -o -perm -u+x \) -print0 | sort -z | xargs -0 sha256sum; }
from_configured() {
  cd "$work"
  rm -rf build
  cp -a configured build
  cd build
}
# Prints the hits, and the compiles that should have hit. Build systems also link, query the
# compiler, and try options on empty input, and those are not compiles.
tally() {
  "$once" stats --json --zero | python3 -c '
import json, sys
s = json.load(sys.stdin)
others = ("link", "query", "no_output", "unsupported_input", "unsupported_output", "compile_failed")
lost = sum(n for reason, n in s["uncacheable_reasons"].items() if reason not in others)
print(s["hits"], s["hits"] + s["misses"] + lost, s["remote_hits"], s["scan_disagreements"], s["scans_abandoned"])'
}

mkdir links
status=0
for project in ${PROJECTS:-cmake meson autotools kbuild}; do
  for compiler in ${COMPILERS:-gcc-11 gcc-12 clang-14 clang-19}; do
    cd "$work"
    cxx=${compiler/gcc/g++}
    cxx=${cxx/clang/clang++}
    export CC=$work/links/$compiler CXX=$work/links/$cxx
    ln -sf "$once" "$CC"
    ln -sf "$once" "$CXX"
    rm -rf build configured
    mkdir build
    (cd build && ONCE_DISABLE=1 quietly "configure_$project")
    mv build configured

    from_configured
    ONCE_DISABLE=1 quietly "build_$project"
    bare=$(objects)
    from_configured
    quietly "build_$project"
    "$once" flush
    read -r _ _ _ disagreements abandoned < <(tally)
    cold=$(objects)
    from_configured
    quietly "build_$project"
    read -r hits compiles _ < <(tally)
    warm=$(objects)
    "$once" agent stop >/dev/null
    from_configured
    new=$work/new-cache
    ONCE_DIR=$new quietly "build_$project"
    read -r new_hits new_compiles fetched _ < <(ONCE_DIR=$new tally)
    ONCE_DIR=$new "$once" agent stop >/dev/null
    rm -rf "$new"

    verdict=identical
    [[ $cold == "$bare" && $warm == "$bare" && $(objects) == "$bare" ]] || verdict=DIFFERENT
    printf '%-10s %-9s %4d of %4d hit warm, %4d of %4d through the server, %d disagreements, %d scans abandoned, objects %s\n' \
      "$project" "$compiler" "$hits" "$compiles" "$new_hits" "$new_compiles" "$disagreements" "$abandoned" "$verdict"
    if [[ $verdict != identical ]] ||
      ((disagreements > 0 || fetched == 0 || hits < compiles || new_hits < new_compiles)); then
      status=1
    fi
    [[ ! -f $ONCE_DIR/once.log ]] || cut -d' ' -f2- "$ONCE_DIR/once.log" |
      sed -E '/^(compile_failed|no_output)|dev.null|standard input/d; s/ \(in .*//' | sort | uniq -c | sort -rn | sed -n 1,6p
    rm -f "$ONCE_DIR/once.log"

    declare -F "prune_$project" >/dev/null || continue
    from_configured
    : >"$work/pruned"
    CC="$scripts/compile-pruned.sh $once $work/pruned $(command -v "$compiler")" quietly "prune_$project"
    printf '%-10s %-9s %4d of %4d pruned units give the same object\n' "$project" "$compiler" \
      "$(grep -c ^same "$work/pruned")" "$(grep -vc ^unpruned "$work/pruned")"
    if grep ^DIFFERENT "$work/pruned" || ! grep -q ^same "$work/pruned"; then
      status=1
    fi
  done
done
exit $status
