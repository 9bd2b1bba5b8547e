# build FILE COMPILER RECIPE makes an input of links. The recipe runs in the file's directory.
build() {
  mkdir -p "${1%/*}"; rm -rf "$1"
  (cd "${1%/*}" || exit; OUT=${1##*/} CC=$2; eval "$3")
}
# Most take the code of the one source.
object() { $CC -xc -c - -o "${2:-$OUT}" <<<"$1"; }
program() { object "const char salt[] = \"${SALT-}\"; $1"; }
archive() { object "$1" member.o && ar rcsD "$OUT" member.o; rm -f member.o; }
shared() { $CC -shared -nostdlib -fno-lto -xc - -xnone "${@:2}" -o "$OUT" <<<"$1"; }
# A library that needs libg.so, wherever that is.
needing() {
  OUT=stub.so shared 'int g(void) { return 0; }' -Wl,-soname,libg.so
  shared "int g(void); int f(void) { return g() + $1; }" stub.so "${@:2}"; rm -f stub.so
}
# These take the path of the one member.
thin() { ar rcsDT "$OUT" "$(realpath -ms --relative-to=. "$1")"; }
thin_absolute() { ar rcsDT "$OUT" "$1"; }
