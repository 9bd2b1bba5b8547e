#!/usr/bin/env bash
# Stands in for a compiler in a build: compile-pruned.sh ONCE TALLY COMPILER ARGUMENTS...
# After each C compile it also compiles what the pruned key keeps of the unit, and adds a line to
# TALLY that says whether the two objects are the same, with the size of the kept code.
set -uo pipefail
once=$1 tally=$2
shift 2
"$@" || exit

object='' source='' options=()
words=("$@")
for ((i = 1; i < $#; i++)); do
  case ${words[i]} in
  -o) object=${words[++i]} ;;
  -include | -MF | -MT | -MQ) ((++i)) ;;
  -MD | -MMD | -MP | -Wp,-M*) ;;
  *.c) source=${words[i]} ;;
  *) options+=("${words[i]}") ;;
  esac
done
[[ -n $source && -f $object && " $* " == *' -c '* ]] || exit 0

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
if ! "$once" scan --pruned "$@" >"$work/kept.i" 2>/dev/null; then
  verdict=unpruned
elif "$1" "${options[@]}" -w -Wno-error "$work/kept.i" -o "$work/kept.o" 2>>"$tally.errors" && cmp -s "$object" "$work/kept.o"; then
  verdict=same
else
  verdict=DIFFERENT
fi
echo "$verdict $(wc -c <"$work/kept.i") $source" >>"$tally"
