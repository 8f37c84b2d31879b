#!/usr/bin/env bash
# Runs the tests on the oldest and the newest versions that we support, each in its own venv.
#
#   check_versions.sh [oldest] [kilted] [lyrical] [newest] [-- arguments for pytest]
#
# oldest   Python 3.10 with Ubuntu 22.04's libraries. Humble has no wheels, so ROS is Jazzy's.
# kilted   Python 3.13 with the newest libraries, and ROS 2 Kilted.
# lyrical  Python 3.14 with Ubuntu 26.04's pydantic, 2.12. Lyrical has no wheels, so there is no ROS.
# newest   Python 3.14 with the newest libraries, and no ROS.
set -euo pipefail
cd "$(dirname "$0")/.."

declare -A pythons=([oldest]=3.10 [kilted]=3.13 [lyrical]=3.14 [newest]=3.14)
chosen=()
while [ $# -gt 0 ] && [ "$1" != -- ]; do
  [ "${pythons[$1]:-}" ] || { echo "$1: expected oldest, kilted, lyrical or newest" >&2; exit 2; }
  chosen+=("$1") && shift
done
shift || true

unset PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH LD_LIBRARY_PATH ROS_DISTRO PYTHONDONTWRITEBYTECODE
# Humble's messages always check the types of their fields, and later ones only when asked.
export ROS_PYTHON_CHECK_FIELDS=1 OPENBLAS_NUM_THREADS=1

find_python() {  # on the PATH, or among pyenv's
  for python in "python$1" "${PYENV_ROOT:-$HOME/.pyenv}/versions/$1".*/bin/python; do
    if "$python" -c "" 2>/dev/null; then echo "$python"; return; fi
  done
  return 1
}

kilted_wheels() {  # Jazzy's list, with what Kilted dropped and added
  sed -E '/python-cmake-module/d; s/^ros-jazzy(-[^=]*)==.*/ros-kilted\1/' requirements-ros.txt
  echo ros-kilted-ament-cmake-ros-core
}

check() {  # the name, its Python, then pytest's arguments
  local venv=.venv/versions/$1 pytest=()
  local install=("$venv/bin/pip" install --quiet --upgrade --upgrade-strategy eager
    pytest hypothesis psutil)
  "$2" -m venv "$venv" || return
  case $1 in
    # Its Numba needs its setuptools, which as a constraint would also bind our own build.
    oldest) PIP_CONSTRAINT=$PWD/requirements-oldest.txt "${install[@]}" \
      --editable ".[ros]" setuptools==59.6.0 ;;
    kilted) "${install[@]}" --editable . --requirement <(kilted_wheels) ;;
    lyrical) pytest=(-p support.without_ros) && "${install[@]}" --editable . "pydantic==2.12.*" ;;
    newest) pytest=(-p support.without_ros) && "${install[@]}" --editable . ;;
  esac || return
  PYTHONPATH=$PWD/test "$venv/bin/python" -m pytest "${pytest[@]}" "${@:3}"
}

status=0 summary=()
for name in ${chosen[*]:-oldest kilted lyrical newest}; do
  if ! python=$(find_python "${pythons[$name]}"); then
    summary+=("$name: NOT TESTED, since there is no python${pythons[$name]} here")
    # One that was asked for by name must run.
    if [ ${#chosen[@]} -gt 0 ]; then status=1; fi
  elif check "$name" "$python" "$@"; then
    summary+=("$name: passed")
  else
    summary+=("$name: FAILED") status=1
  fi
done
printf '%s\n' "${summary[@]}"
[[ ${summary[*]} = *passed* ]] || status=1
exit $status
