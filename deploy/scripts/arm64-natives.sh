#!/usr/bin/env bash
# Replaces Once's own native files and zstd's in TREE by those for arm64: arm64-natives.sh ROOT TREE.
set -euo pipefail

root=$(realpath "$1") tree=$(realpath "$2")
lib=$tree/lib/once
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

sed -E "s#/usr/(lib|include)/aarch64-linux-musl#$root&#g" "$root/usr/lib/aarch64-linux-musl/musl-gcc.specs" >"$work/specs"
make -s -C "$(dirname "$0")/../../client-agent/src/main/c" OUT="$work" JDK="$root/usr/lib/jvm/java-17-openjdk-arm64" \
  CC=aarch64-linux-gnu-gcc MUSL_CC="aarch64-linux-gnu-gcc -specs $work/specs"
install "$work/once" "$tree/bin"
install "$work/once-lookups" "$work/libonce.so" "$work/libonce-pages.so" "$lib"

version=$(basename "$lib"/linux/*/libzstd-jni-*.so .so)
read -ra maven <<<"${MVN:-mvn -B -ntp}"
(cd "$work" && "${maven[@]}" -q org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy -DoutputDirectory=. \
  -Dartifact="com.github.luben:zstd-jni:${version#libzstd-jni-}:jar:linux_aarch64")
install -m 644 "$work"/zstd-jni-*.jar "$lib/zstd-jni.jar"
rm -r "$lib/linux"
unzip -q "$lib/zstd-jni.jar" 'linux/*.so' -d "$lib"
