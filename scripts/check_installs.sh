#!/usr/bin/env bash
# Installs the committed tree in each documented way, and uses it from outside the checkout.
set -euo pipefail

checkout=$(git rev-parse --show-toplevel)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
export XDG_CACHE_HOME=$work/cache PIP_CACHE_DIR=${PIP_CACHE_DIR:-$HOME/.cache/pip}
export ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST OPENBLAS_NUM_THREADS=1 PIP_DISABLE_PIP_VERSION_CHECK=1
unset ROS_DOMAIN_ID PYTHONDONTWRITEBYTECODE PYTHONPATH AMENT_PREFIX_PATH CMAKE_PREFIX_PATH LD_LIBRARY_PATH
short_run=(run lab --set rate_hz=20)

quietly() { "$@" >"$work/output" 2>&1 || { cat "$work/output"; echo "failed: $*"; exit 1; }; }
install() {
  quietly venv/bin/pip uninstall --yes tadef_ros
  quietly venv/bin/pip install --no-compile "$@"
}
reports() {  # the output folder, then the command
  quietly "${@:2}" --out "$1"
  test -s "$1/report.html"
  echo "ok: $1"
}
refuses() {  # part of the message, then the command
  if "${@:2}" >"$work/output" 2>&1 || ! grep -q "$1" output; then cat "$work/output"; echo "expected: $1"; exit 1; fi
}

git clone --quiet "$checkout" workspace/src/tadef_ros
"${PYTHON:-python3}" -m venv venv
git clone --quiet "$checkout" for_wheel
quietly venv/bin/pip wheel --no-deps --wheel-dir dist ./for_wheel
wheel=$(ls "$work"/dist/*.whl)
declare -A plain=([wheel]=$wheel [git]=git+file://$checkout)
declare -A with_ros=([wheel]="${wheel}[ros]" [git]="tadef_ros[ros] @ git+file://localhost$checkout")

for kind in wheel git; do
  install "${plain[$kind]}"
  reports "$kind-run" venv/bin/tadef "${short_run[@]}"
done
# pip makes the same wheel of a git URL, so once is enough for these.
reports study venv/bin/tadef study lab_starts --runs 20
reports analyze venv/bin/tadef analyze "$checkout/test/stored/format_1/bag"
install "${wheel}[pandas]" nbclient ipykernel
cp "$checkout/examples/tutorial.ipynb" .
PATH=$work/venv/bin:$PATH quietly venv/bin/jupyter-execute tutorial.ipynb
test -s smoothing.pdf
echo "ok: tutorial"
refuses "ROS 2 is not installed" venv/bin/tadef run --ros

for kind in wheel git; do
  install "${with_ros[$kind]}"
  if [ $kind = wheel ]; then refuses "needs a compiler" env CC=absent venv/bin/tadef run --ros; fi
  reports "$kind-ros" venv/bin/tadef "${short_run[@]}" --ros
  if [ $kind = git ] && grep -q Building output; then echo "the messages were built twice"; exit 1; fi
done

# The wheels stand in for a ROS installation, and colcon alone provides the package.
install colcon-{core,ros,cmake,bash,recursive-crawl,library-path}
# The second build keeps the first one's compiled messages, and only installs differently.
for option in "" --symlink-install; do (
  export PATH=$work/venv/bin:$PATH AMENT_PREFIX_PATH=$work/venv CMAKE_PREFIX_PATH=$work/venv
  rm -rf workspace/{install,build/tadef_ros/ament_cmake_python}
  (cd workspace && quietly colcon build $option)
  launch_file=workspace/install/tadef_ros/share/tadef_ros/launch/engagement.launch.py
  if [ "$option" ]; then test -L $launch_file; else test ! -L $launch_file; fi
  set +u && source workspace/install/setup.bash
  quietly python -c "from tadef_ros.vehicles.feed import Feed"
  reports "colcon$option" tadef "${short_run[@]}" --ros
) done
