PYTHON ?= python3
BIN := .venv/bin

.PHONY: setup demo test lint installs benchmark

# A sourced ROS 2 wins over the wheels.
ifdef ROS_DISTRO
VENV_FLAGS := --system-site-packages
EXTRAS := dask,rotorpy,dev
else
EXTRAS := ros,dask,rotorpy,dev
endif

.venv/installed: pyproject.toml setup.py requirements-ros.txt
	$(PYTHON) -m venv $(VENV_FLAGS) .venv
	$(BIN)/pip install --quiet --editable ".[$(EXTRAS)]"
	touch $@

setup: .venv/installed
	$(BIN)/python -c "import tadef_ros.msg"

demo: setup
	$(BIN)/tadef run --ros

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test: lint
	$(BIN)/pytest
