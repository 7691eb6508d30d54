#!/bin/sh
# Verilator's make puts this before each compiler command. Verilator's own library is the same for every bench and is
# most of a build, so its objects are kept under build/, by the command and the text that they came from.
set -eu
for argument; do
  [ "${last:-}" = -o ] && object=$argument
  last=$argument
done
case "$last" in
  */include/verilated*.cpp) ;;
  *) exec "$@" ;;
esac

cache="$(dirname -- "$0")/../../build/verilator-cache"
"$@" -E
kept="$cache/$({ echo "$@"; "$1" --version; cat "$object"; } | cksum | tr ' ' -).o"
if [ -f "$kept" ]; then exec cp "$kept" "$object"; fi
"$@"
mkdir -p "$cache"
# Another test may be reading it.
cp "$object" "$kept.$$"
mv "$kept.$$" "$kept"
