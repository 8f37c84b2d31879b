export PYTHON ?= python3
BIN := .venv/bin
# The tests start hundreds of interpreters, which must not each compile their imports, or start
# threads for linear algebra that we never do.
unexport PYTHONDONTWRITEBYTECODE
test thorough test-all mutants: export OPENBLAS_NUM_THREADS := 1
SELDOM_IMPORTED := tests|pip|setuptools|mypyc?|playwright|pandas|scipy|cvxopt|dask|distributed
SELDOM_IMPORTED := $(SELDOM_IMPORTED)|cuda|docutils|fontTools|fsspec|pygments|tornado

.PHONY: setup demo gazebo-setup gazebo test thorough test-all lint mutants installs versions benchmark

PIP_INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile

# A sourced ROS 2 wins over the wheels. Otherwise uv does in seconds what takes pip minutes, but it
# does not know pip's mirrors, so pip is the fallback.
ifdef ROS_DISTRO
VENV_FLAGS := --system-site-packages
INSTALL := $(PIP_INSTALL) --editable ".[pandas,dask,rotorpy,dev]"
else
WANTED := --editable ".[ros,pandas,dask,rotorpy,dev]"
INSTALL := $(PIP_INSTALL) uv && $(BIN)/uv pip install --quiet --python $(BIN)/python $(WANTED) \
	|| $(PIP_INSTALL) $(WANTED)
endif

.venv/installed: pyproject.toml setup.py requirements-ros.txt
	scripts/system_packages.sh
	$(PYTHON) -m venv $(VENV_FLAGS) .venv
	$(INSTALL)
	-$(BIN)/python -m compileall -qq -j 0 -x '/($(SELDOM_IMPORTED))/' .venv/lib tadef_ros
	touch $@

setup: .venv/installed
	$(BIN)/python -c "import tadef_ros.msg"

demo: setup
	$(BIN)/tadef run --ros

gazebo-setup:
	@scripts/install_gazebo.sh

gazebo:
	@$(MAKE) --no-print-directory --jobs 2 gazebo-setup setup
	$(BIN)/tadef gazebo lab --model multirotor

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# mutmut is not in the dev extra, where it would replace Ubuntu's click and rich with newer ones.
MUTATE ?= flight/safety nodes/setpoints flight/stacks/status.py guidance
mutants: .venv/installed
	$(PIP_INSTALL) "mutmut==3.10.*"
	$(BIN)/python scripts/mutants.py $(if $(JOBS),--jobs $(JOBS)) $(MUTATE)

installs:
	scripts/system_packages.sh
	scripts/check_installs.sh

versions:
	scripts/system_packages.sh
	scripts/check_versions.sh

# Each step leaves a core idle at times, so they run at once; the Gazebo tests wait for its download.
test:
	scripts/system_packages.sh
	$(MAKE) --no-print-directory --jobs 3 gazebo-if-possible lint safety-coverage unhurried

thorough: setup
	scripts/system_packages.sh --thorough
	$(BIN)/pytest -m "thorough and not real_time" --numprocesses 2 --dist worksteal

test-all: test thorough
	$(BIN)/pytest -m real_time
	$(if $(ROS_DISTRO),,scripts/check_installs.sh)

.PHONY: gazebo-if-possible test-tools safety-coverage unhurried
gazebo-if-possible:
	scripts/install_gazebo.sh --if-possible

test-tools:
	scripts/system_packages.sh --tests

safety-coverage: setup
	$(BIN)/coverage run --module pytest --quiet test/flight/safety
	$(BIN)/coverage report

# Three workers fill two cores, since the tests of the nodes spend much of their time waiting.
unhurried: test-tools setup
	$(BIN)/pytest -m "not real_time and not thorough" --numprocesses 3 --dist worksteal

BENCHMARKS ?= rates cases engine scale nodes bags commands
benchmark: setup
	for name in $(BENCHMARKS); do $(BIN)/python benchmarks/$$name.py || exit; done
