#!/usr/bin/env bash
# Installs the Debian packages that the build and the tests use, where they are missing.
# Without root it only says what to install; the tests that need them then skip.
set -euo pipefail

command -v apt-get >/dev/null || exit 0
wanted=(build-essential)
latex=(texlive-latex-recommended texlive-fonts-recommended texlive-publishers)
# On Ubuntu, Chromium is a snap and the SDF parser has another name.
is_debian() { grep -q '^ID=debian' /etc/os-release; }
case ${1:-} in
  --tests) if is_debian; then wanted+=(chromium); fi ;;
  --thorough) wanted+=(git pkg-config) && if is_debian; then wanted+=(libsdformat-dev "${latex[@]}"); fi ;;
esac
if [[ "$(command -v "${PYTHON:-python3}")" = /usr/bin/* ]]; then wanted+=(python3-dev python3-venv); fi

missing=()
for package in "${wanted[@]}"; do
  dpkg-query -W -f '${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
done
[ ${#missing[@]} -gt 0 ] || exit 0
if [ "$(id -u)" != 0 ]; then
  echo "These may be needed: sudo apt-get install ${missing[*]}" >&2
  exit 0
fi
apt-get update -qq
DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}" >/dev/null
