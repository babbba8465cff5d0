# shellcheck shell=bash
# Gives the tests a Wine of their own, and starts it once, as tests that race to do so can fail.
export WINEPREFIX="$PWD/target/wine" WINEDEBUG=-all
mkdir -p "$WINEPREFIX"
if command -v wineserver > /dev/null; then
    trap 'wineserver --kill || true' EXIT
    wineserver --persistent > /dev/null 2>&1 || true
    wineboot > /dev/null 2>&1 || true
fi
