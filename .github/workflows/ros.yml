name: ros
on: [push, pull_request]

jobs:
  wheels:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0  # the installs clone it
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - uses: mamba-org/setup-micromamba@v2  # with which make test installs Gazebo
      - run: make test-all

  without-ros:
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.12"
      - run: pip install --editable ".[pandas]" pytest hypothesis psutil
      - run: tadef run lab
      - run: tadef study lab_starts --runs 100
      - run: pytest -p support.without_ros -m "not real_time"
        env:
          PYTHONPATH: test

  colcon:
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy, kilted, lyrical]
    runs-on: ubuntu-24.04
    container: ros:${{ matrix.distro }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    env:
      PIP_BREAK_SYSTEM_PACKAGES: "1"  # rosdep installs rosbags with pip
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/tadef_ros
      - name: Install the dependencies
        run: |
          apt-get update
          apt-get install --yes python3-pip
          rosdep update --rosdistro ${{ matrix.distro }}
          rosdep install --from-paths src --ignore-src --rosdistro ${{ matrix.distro }} --default-yes
          pip install mcap
      - name: Install this distribution's Gazebo
        run: apt-get install --yes --no-install-recommends ros-${{ matrix.distro }}-ros-gz-{bridge,sim}
      - name: Build
        run: |
          source /opt/ros/${{ matrix.distro }}/setup.bash
          colcon build
      - name: Test
        run: |
          source install/setup.bash
          colcon test --event-handlers console_direct+
          colcon test-result --verbose
      - name: Check that Gazebo flew, and was not skipped
        shell: python3 {0}
        run: |
          from xml.etree import ElementTree
          results = ElementTree.parse("build/tadef_ros/test_results/tadef_ros/pytest.xunit.xml")
          cases = [c for c in results.iter("testcase") if c.get("classname").endswith("test_gazebo")]
          assert cases and all(case.find("skipped") is None for case in cases)
