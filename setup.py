"""What pyproject.toml cannot say. colcon builds with CMakeLists.txt, not with this."""

from pathlib import Path

import setuptools
from setuptools.command.build_py import build_py

# Elsewhere the extra installs nothing, and `tadef run --ros` says what to do.
HAS_WHEELS = "sys_platform == 'linux' and platform_machine == 'x86_64' and python_version < '3.14'"


class BuildWithShare(build_py):
    """Puts the files of ROS's share folder inside the wheel's package."""

    def run(self) -> None:
        """Copy them after the modules."""
        super().run()
        share = Path(self.build_lib, "tadef_ros", "share")
        for folder in ("config", "msg"):
            self.copy_tree(folder, str(share / folder))
        for file in ("package.xml", "CMakeLists.txt"):
            self.copy_file(file, str(share / file))


# Outside a venv, Ubuntu 22.04's pip builds with the system's, and would install an empty UNKNOWN.
if int(setuptools.__version__.partition(".")[0]) < 61:
    raise SystemExit("tadef_ros needs a newer setuptools: install it in a venv, or upgrade pip")

lines = Path("requirements-ros.txt").read_text().splitlines()
setuptools.setup(
    cmdclass={"build_py": BuildWithShare},
    extras_require={
        "ros": [f"{line}; {HAS_WHEELS}" for line in lines if not line.startswith("#")],
        "pandas": ["pandas>=1.3"],
        "dask": ["dask[distributed]"],
        "rotorpy": ["rotorpy>=2.1"],
        "rehearse": ["pymavlink>=2.4.40"],
        "dev": [
            "colcon-bash",
            "colcon-cmake",
            "colcon-core",
            "colcon-library-path",
            "colcon-recursive-crawl",
            "colcon-ros",
            "coverage[toml]",
            "hypothesis",
            "ipykernel",
            "mcap-ros2-support",
            "mypy",
            "nbclient",
            "playwright",
            "psutil",
            "pymavlink>=2.4.40",
            "pytest",
            "pytest-xdist",
            "ruff",
            "scipy-stubs",
            "types-psutil",
            "types-PyYAML",
        ],
    },
)
