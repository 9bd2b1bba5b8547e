#!/usr/bin/env bash
# Installs the newest GCC, Clang, CMake and Java from conda-forge, each into a folder of DIR.
set -euo pipefail

prefix=$(realpath -m "${1:?usage: $0 DIR}")
if ! command -v micromamba >/dev/null; then
  echo "$0: this needs micromamba, which installs from conda-forge" >&2
  exit 1
fi
environment() { [[ -d $prefix/$1/bin ]] || micromamba create -y -q -p "$prefix/$1" -c conda-forge "${@:2}"; }
environment gcc gxx
environment clang clangxx
environment cmake cmake ninja
environment java openjdk

for program in gcc/bin/gcc clang/bin/clang cmake/bin/cmake java/bin/java; do
  "$prefix/$program" --version | sed -n 1p
done
