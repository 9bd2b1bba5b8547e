#!/bin/bash
# %TITLE%
# Exits with 1 at the first compile in which Once differs from the bare compiler.
ONCE=$(realpath -s "${1:?give the path of once}")
WORK=$(realpath "$(mktemp -d)")
TOP=$WORK/top
mkdir "$TOP"
trap 'for m in 0 1; do [ -d "$WORK/cache$m" ] && on $m "$ONCE" agent stop >/dev/null; done
  [ -z "$SERVING" ] || { kill "$SERVING"; wait; }; rm -rf "$WORK"' EXIT
SERVING='' MACHINE=0 MASK=022 KEEP=''

on() {
  env -i PATH="$PATH" PWD="$PWD" ${JAVA_HOME:+"JAVA_HOME=$JAVA_HOME"} HOME="$WORK" \
    XDG_CONFIG_DIRS="$WORK" ONCE_DIR="$WORK/cache$1" "${@:2}"
}
serve() {
  "$ONCE" server --dir "$WORK/server" --listen 127.0.0.1:0 >"$WORK/said" 2>&1 &
  SERVING=$!
  until SERVER=$(grep -om1 'grpc://.*' "$WORK/said"); do kill -0 $SERVING || exit 2; sleep 0.1; done
  export SERVER
}
vacate() { mkdir -p "${1%/*}"; rm -rf "$1"; }
remove() { vacate "$1"; rmdir --ignore-fail-on-non-empty "${1%/*}"; }
put() { [[ -f $1 && ! -L $1 ]] || vacate "$1"; printf %s "$2" >"$1"; }
# attempt NAME DIRECTORY COMMAND... gathers all that the command does under $WORK/NAME.
attempt() {
  local into=$WORK/$1 before file
  rm -rf "$into"; mkdir "$into"
  before=$(find "$TOP" -type f | sort)
  (cd "$2" 2>/dev/null || cd "$TOP" || exit; umask $MASK; on $MACHINE "${@:3}") </dev/null >"$into/stdout" 2>"$into/stderr"
  echo $? >"$into/status"
  find "$TOP" -type f | sort | comm -13 <(echo "$before") - | while read -r file; do
    stat -c '%a %n' "$file" >>"$into/modes"
    case $file in
      *.[gp]ch) ;;
      *.d) sed -z 's/ \\\n \+/ /g' "$file" >"$into/${file##*/}" ;;
      *) cp "$file" "$into" ;;
    esac
    if [[ $KEEP && $1 = once ]]; then echo "$file" >>"$WORK/kept"; else rm "$file"; fi
  done
}
# compile DIRECTORY VARIABLE... -- COMMAND...
compile() {
  local directory=$1 variables=()
  shift; while [ "$1" != -- ]; do variables+=("$1"); shift; done; shift
  # nice keeps env from taking a program with "=" in its path for a variable.
  : >"$WORK/kept"
  attempt bare "$directory" "${variables[@]}" nice -n0 "$@"
  attempt once "$directory" "${variables[@]}" nice -n0 "$ONCE" "$@"
  diff -r "$WORK/bare" "$WORK/once" >"$WORK/difference" && return
  xargs -rd '\n' rm <"$WORK/kept"
  attempt again "$directory" "${variables[@]}" nice -n0 "$@"
  diff -r "$WORK/bare" "$WORK/again" >/dev/null || return 0
  echo "In $directory: ${variables[*]} $*"; cat "$WORK/difference"; exit 1
}

