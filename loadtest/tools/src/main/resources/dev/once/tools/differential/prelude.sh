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
    XDG_CONFIG_DIRS="$WORK" ONCE_DIR="$WORK/cache$1" ONCE_AUTO_PCH_EAGER=1 "${@:2}"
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
    [[ $file = *.once.* ]] && continue
    stat -c '%a %n' "$file" >>"$into/modes"
    case $file in
      *.[gp]ch) ;;
      *.d) sed -z 's/ \\\n \+/ /g' "$file" >"$into/${file##*/}" ;;
      *) cp "$file" "$into" ;;
    esac
    if [[ $KEEP && $1 = once ]]; then echo "$file" >>"$WORK/kept"; else rm "$file"; fi
  done
}
# resolve NAME puts real paths into the depfiles and diagnostics of an attempt, and the working
# directory in place of a padded name for it.
resolve() {
  perl -MCwd=realpath,getcwd -0777 -i -pe 'BEGIN { ($bare, $here) = (shift() ne "once", shift); chdir $here }
    sub file { my $name = shift; if ($bare) { $name =~ s,^/proc/self/cwd/,./,; $name =~ s,\.once(?=\.[^./]+$),, }
      $name =~ m,^/proc/, ? undef : realpath($name) }
    if ($ARGV =~ /\.d$/) { s{(?:\\.|[^\s\\:])+}{my $word = $&; file($word =~ s/\\([ #])/$1/gr) // $word}ge }
    elsif ($ARGV =~ /stderr$/) {
      s{(?:^|(?<= from )|(?<= at ))(?:\e\[[\d;]*[mK])*+\K(?:(?! from | at )[^:\n\e])+(?=:)}{my $name = $&; my $real = file($name); -f $real ? $real : $name}gme
    } else { $stamp = $bare ? "/proc/self/cwd" : "(?:\Q$here\E|\Q@{[getcwd]}\E)(?:/\\.)?"; s,$stamp/{9\,}\.,<directory>,g }
  ' "$1" "$directory" "$WORK/$1"/*
}
# What the caller's own command and the relative one must have in common.
outline() {
  cat "$WORK/$1"/{status,modes}; cut -sd: -f1 "$WORK/$1"/*.d | head -1
  cut -sd: -f2 "$WORK/$1"/*.d | grep -qE '[^\\] [^/]' || echo 'absolute names'
  resolve "$1"; cat "$WORK/$1"/*.d | tr -s ' :' '\n' | sort -u
} 2>/dev/null
# relative COMMAND... compares with the command that prefix_map ran, if it ran one.
relative() {
  local source=${*: -1} line checkout expected=(nice -n0 "$@")
  KEEP='' attempt once "$directory" "${variables[@]}" nice -n0 "$ONCE" "$@"
  line=$(cd "$directory" && on $MACHINE "$ONCE" explain "$source" 2>&1 | sed -n 's/^  PWD=/PWD=/p')
  [ "$line" ] && expected=(sh -c "$line")
  attempt bare "$directory" "${variables[@]}" "${expected[@]}"
  {
    if [ "$line" ]; then
      resolve bare
      attempt own "$directory" "${variables[@]}" nice -n0 "$@"
      local excused='>' searches_relative=' (-I|-iquote|-isystem|-idirafter|--include-directory=) ?[^/ ]'
      [[ $* =~ $searches_relative ]] && excused='[<>]'
      diff <(outline own) <(outline once) | grep '^[<>]' | grep -vx "$excused absolute names"
      checkout=$(cd "$directory" && realpath -s "$source")
      while [[ $checkout && ! -d $checkout/.git && ! $checkout =~ /(TryCompile-[^/]+|CMakeTmp)$ ]]; do checkout=${checkout%/*}; done
      [[ " $* " =~ \ -[cSE]\  ]] || checkout=''
      [[ ! $checkout || " ${variables[*]}" = *" PWD="* ]] || grep -P \
        " '?(-I|-i(quote|system|dirafter|nclude|macros)|-o|-M[FTQ]|--include-directory=|-f\w+-prefix-map=|(?=\Q$source\E'?$)) ?'?\Q$checkout\E([/=' ]|$)" <<<"$line"
    fi
    diff -r "$WORK/bare" "$WORK/once"
  } >"$WORK/difference"
  if [ -s "$WORK/difference" ]; then
    attempt again "$directory" "${variables[@]}" "${expected[@]}"
    [ "$line" ] && resolve again
    diff -r "$WORK/bare" "$WORK/again" >/dev/null &&
      { echo "In $directory: $*"; echo "As: $line"; cat "$WORK/difference"; exit 1; }
  fi
  [ -z "$KEEP" ] || attempt once "$directory" "${variables[@]}" nice -n0 "$ONCE" "$@"
}
# compile DIRECTORY VARIABLE... -- COMMAND...
compile() {
  local directory=$1 variables=()
  shift; while [ "$1" != -- ]; do variables+=("$1"); shift; done; shift
  # nice keeps env from taking a program with "=" in its path for a variable.
  : >"$WORK/kept"
  if [[ " ${variables[*]} " = *" ONCE_PREFIX_MAP=true "* ]]; then relative "$@"; return; fi
  attempt bare "$directory" "${variables[@]}" nice -n0 "$@"
  attempt once "$directory" "${variables[@]}" nice -n0 "$ONCE" "$@"
  diff -r "$WORK/bare" "$WORK/once" >"$WORK/difference" && return
  xargs -rd '\n' rm <"$WORK/kept"
  attempt again "$directory" "${variables[@]}" nice -n0 "$@"
  diff -r "$WORK/bare" "$WORK/again" >/dev/null || return 0
  echo "In $directory: ${variables[*]} $*"; cat "$WORK/difference"; exit 1
}

