#!/usr/bin/env bash
# Makes sure of the Debian packages in the named groups: installs them as root, and else names them.
set -euo pipefail

missing=()
# Any Java, Maven or compiler will do for building, wherever it came from.
need_program() { command -v "$1" >/dev/null || missing+=("$2"); }
need_packages() {
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] || missing+=("$package")
  done
}

for group; do
  case $group in
    build)
      need_program javac openjdk-17-jdk-headless
      need_program mvn maven
      need_program g++ g++
      need_program musl-gcc musl-tools
      ;;
    package)
      need_program readelf binutils
      need_program unzip unzip
      need_program zip zip
      ;;
    arm64) need_packages gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user ;;
    check) need_packages clang-format shellcheck ;;
    test)
      need_packages bazel-bootstrap bindfs bsdutils ccache chromium chromium-driver clang clang-19 cmake curl docker-compose etcd-client etcd-server gcc-12-locales gdb git \
        googletest groff-base iproute2 libboost1.74-dev libclang-rt-14-dev lld llvm-14 locales meson mold nginx-light ninja-build \
        openssl procps prometheus python3 qmake6 \
        shellcheck strace systemd util-linux
      need_packages autoconf automake bear clang-tidy clang-tools-14 clangd gobjc gobjc++ gradle mingw-w64-x86-64-dev tinyproxy-bin unzip zip
      ;;
    storage) need_packages bazel-bootstrap-source ;;
    hip) need_packages hipcc libamdhip64-dev rocm-device-libs ;;
    compilers) need_packages clang-14 clang-19 ;;
    mutations) need_packages clang-tools-19 libboost1.74-doc linux-source-6.1 xz-utils ;;
    projects)
      need_packages bc binutils-source bison clang-19 dpkg-dev flex g++-11 \
        libboost1.74-doc libelf-dev libssl-dev linux-source-6.1
      ;;
    bench) need_packages ccache clang clang-tidy clang-tools-14 curl googletest mingw-w64-x86-64-dev nginx-light wrk ;;
    *)
      echo "$0: there is no group called $group" >&2
      exit 2
      ;;
  esac
done

if ((${#missing[@]} == 0)); then
  exit 0
elif ((EUID != 0)); then
  echo "These Debian packages are needed. Run: sudo apt-get install ${missing[*]}" >&2
  exit 1
fi
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
