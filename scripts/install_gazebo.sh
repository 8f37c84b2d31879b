#!/usr/bin/env bash
# Installs Gazebo Jetty from conda-forge, once, where `tadef gazebo` looks for it.
# With --if-possible, a machine without a conda tool is no error.
set -euo pipefail

# tadef_ros/launcher/gazebo_installation.py knows this folder too.
prefix=${TADEF_GAZEBO:-${XDG_CACHE_HOME:-$HOME/.cache}/tadef_ros/gazebo}
packages=(gz-sim=10 gz-transport-python gz-msgs-python)
unfinished=$prefix.unfinished

is_installed() { [ -x "$prefix/bin/gz" ] && [ ! -e "$unfinished" ]; }
if is_installed; then exit 0; fi

# In a shell that has been set up for them, they are functions, and these variables name the files.
for candidate in micromamba mamba conda "${MAMBA_EXE:-}" "${CONDA_EXE:-}"; do
  if tool=$(command -v "$candidate"); then break; fi
done
if [ -z "$tool" ]; then
  if [ "${1:-}" = --if-possible ]; then exit 0; fi
  cat >&2 <<END
Gazebo is installed with micromamba, mamba or conda, and none of them is here.
micromamba is a single file, and needs no root. Get it as this page says, then try again:
  https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html
END
  exit 1
fi

mkdir -p "$(dirname "$prefix")"
exec 9>"$prefix.lock"
if command -v flock >/dev/null; then flock 9; fi
if is_installed; then exit 0; fi
# Only what an interrupted run of this script left behind is ever deleted.
if [ -e "$unfinished" ]; then rm -rf "$prefix"; fi
if [ -n "$(ls -A "$prefix" 2>/dev/null)" ]; then
  echo "$prefix is not empty, and holds no Gazebo. Set TADEF_GAZEBO to a new folder." >&2
  exit 1
fi

echo "Installing Gazebo Jetty with $(basename "$tool"): 0.8 GB to download, and 3.2 GB in $prefix"
touch "$unfinished"
rmdir "$prefix" 2>/dev/null || true
if ! "$tool" create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
  "${packages[@]}"; then
  echo "Gazebo was not installed. Run this again to start afresh." >&2
  exit 1
fi
rm "$unfinished"
