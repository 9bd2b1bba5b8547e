#!/usr/bin/env bash
# Packs a built distribution: package.sh tarball|deb DISTRIBUTION. The result lands beside it.
set -euo pipefail
umask 022

dist=$(realpath "$2")
debian=$(dirname "$0")/../debian
version=$("$dist/bin/once" --version | cut -d' ' -f2)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

if [[ $1 == tarball ]]; then
  result=$dist-$version-linux-x86_64.tar.gz
  cp -R --preserve=timestamps "$dist" "$stage/once-$version"
  chmod -R u=rwX,go=rX "$stage"
  tar -C "$stage" --owner=0 --group=0 --sort=name -czf "$result" "once-$version"
else
  result=${dist}_${version}_amd64.deb
  cp -R --preserve=timestamps "$dist" "$stage/usr"
  install -D -m 644 -t "$stage/etc/once" "$debian/server.toml"
  install -D -m 644 -t "$stage/lib/systemd/system" "$debian/once-server.service"
  install -D -m 755 -t "$stage/DEBIAN" "$debian/postinst" "$debian/prerm"
  install -m 644 -t "$stage/DEBIAN" "$debian/conffiles"
  sed "s/@VERSION@/$version/" "$debian/control" >"$stage/DEBIAN/control"
  chmod -R u=rwX,go=rX "$stage"
  # Jars are compressed already.
  dpkg-deb --root-owner-group -Zgzip -z1 --build "$stage" "$result" >/dev/null
fi
echo "$result"
