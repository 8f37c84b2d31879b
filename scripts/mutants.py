"""Runs mutmut on a copy of the package, and fails if a mutant survives its folder's quick tests.

    mutants.py [--jobs N] guidance flight/safety/gate.py ...

The tests of tadef_ros/FOLDER are those in test/FOLDER. A mutant that changes nothing may be listed
in equivalent_mutants.yaml.
"""

import argparse
import ast
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

import yaml
from mutmut.mutation.diff_apply import get_diff_for_mutant
from mutmut.stats import status_by_exit_code

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = Path("tadef_ros")
EQUIVALENTS = ROOT / "scripts" / "equivalent_mutants.yaml"
RESOURCES = ["config", "msg", "package.xml", "CMakeLists.txt"]
# These fly whole engagements or draw examples, which is slow when every call goes through mutmut.
SLOW_TESTS = [
    f"test/guidance/test_{name}.py" for name in ("derivatives", "invariance", "laws", "users_laws")
]
# Its audit hook would also run within mutmut, and its tests start whole commands.
UNMUTATED = ("watching.py",)
KILLED = ("killed", "timeout")


class Change(NamedTuple):
    """What tells a mutant from the others, however they are numbered."""

    file: str
    function: str
    old: str
    new: str

    def __str__(self) -> str:
        return f"{self.file}, {self.function}\n  - {self.old}\n  + {self.new}"


def without_decorators(source: str) -> str:
    """Apply each function's decorators by assignment, since mutmut skips a decorated function."""
    module, lines = ast.parse(source), source.splitlines()
    scopes = [module, *(node for node in module.body if isinstance(node, ast.ClassDef))]
    functions = []
    for scope in scopes:
        here = [node for node in scope.body if isinstance(node, ast.FunctionDef)]
        names = Counter(node.name for node in here)  # a setter needs its getter's name as it was
        functions += [node for node in here if names[node.name] == 1]
    for function in sorted(functions, key=lambda node: -node.lineno):
        decorators = [ast.unparse(node) for node in function.decorator_list]
        if decorators not in ([], ["staticmethod"], ["classmethod"]):
            applied = "(".join([*decorators, function.name]) + ")" * len(decorators)
            indent = " " * function.col_offset
            lines.insert(function.end_lineno, f"{indent}{function.name} = {applied}")
            del lines[function.decorator_list[0].lineno - 1 : function.lineno - 1]
    return "\n".join(lines) + "\n"


def copy_project(files: list[Path], tests: Path) -> None:
    """Fill the working directory with what mutmut needs."""
    for name in (PACKAGE, "test", "pyproject.toml", *RESOURCES):
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, name)
        else:
            shutil.copy(ROOT / name, name)
    for file in files:
        file.write_text(without_decorators(file.read_text()))
    settings = {
        "source_paths": [str(PACKAGE)],
        "only_mutate": list(map(str, files)),
        "also_copy": RESOURCES,
        "pytest_add_cli_args_test_selection": [str(tests), *map("--ignore={}".format, SLOW_TESTS)],
        "pytest_add_cli_args": [
            "-m",
            "not thorough",
            "-p",
            "no:cacheprovider",
            "--tb=line",
            "--assert=plain",
            "--override-ini=tmp_path_retention_count=100000",  # or each would clear another's
        ],
        "use_git_change_detection": False,
        # DDS hangs in the fork of a process that has used it, so every mutant would time out.
        "process_isolation": "forkserver" if "nodes" in tests.parts else "fork",
        "forkserver_warmup": "none",  # after one collection, pytest cannot run these tests again
    }
    with Path("pyproject.toml").open("a") as project:
        project.write("\n[tool.mutmut]\n")
        project.writelines(f"{key} = {json.dumps(value)}\n" for key, value in settings.items())


def change_of(mutant: str, file: Path) -> Change:
    """Return a mutant's function, and the lines that it removes and adds."""
    with redirect_stdout(None):
        diff = get_diff_for_mutant(mutant, path=file).splitlines()[2:]
    old, new = (" ".join(line[1:].strip() for line in diff if line[:1] == mark) for mark in "-+")
    function = mutant.rpartition(".")[2].partition("__mutmut_")[0][2:].replace("ǁ", ".")
    return Change(str(file.relative_to(PACKAGE)), function, old, new)


def run_mutmut(files: list[Path], tests: Path, jobs: int) -> tuple[int, list[tuple[Change, str]]]:
    """Return the number of mutants, and each one that was not killed, with its status."""
    copy_project(files, tests)
    # Every mutant starts pytest anew, and would load its plugins again.
    settings = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    settings["PYTEST_DEBUG_TEMPROOT"] = str(Path.cwd())
    command = [sys.executable, "-m", "mutmut", "run", "--max-children", str(jobs)]
    log = None if sys.stdout.isatty() else subprocess.PIPE
    done = subprocess.run(command, env=settings, stdout=log, text=True, check=False)
    if done.returncode:
        sys.exit(f"{done.stdout or ''}\nmutmut failed")
    count, left = 0, []
    for file in files:
        codes = json.loads(Path("mutants", f"{file}.meta").read_text())["exit_code_by_key"]
        count += len(codes)
        for mutant, code in codes.items():
            if status_by_exit_code[code] not in KILLED:
                left.append((change_of(mutant, file), status_by_exit_code[code]))
    return count, left


def listed_as_equivalent(target: Path) -> Counter[Change]:
    """Return the entries for a folder or a file. Each excuses one mutant."""
    listed: Counter[Change] = Counter()
    for entry in yaml.safe_load(EQUIVALENTS.read_text()) or ():
        if not entry.pop("reason", None):
            sys.exit(f"{EQUIVALENTS.name}: no reason is given for {entry}")
        if Path(entry["file"]).is_relative_to(target):
            listed[Change(**entry)] += 1
    return listed


def check(target: Path, jobs: int) -> bool:
    """Print what is wrong in a folder or a file of the package, and tell whether all is well."""
    source = ROOT / PACKAGE / target
    found = [source] if source.is_file() else sorted(source.rglob("*.py"))
    if not found:
        sys.exit(f"there is no code in {PACKAGE / target}")
    files = [file.relative_to(ROOT) for file in found if file.name not in UNMUTATED]
    tests = Path("test", target.parent if source.is_file() else target)
    listed = listed_as_equivalent(target)
    with tempfile.TemporaryDirectory(prefix="tadef_mutants_") as folder:
        os.chdir(folder)
        count, left = run_mutmut(files, tests, jobs)
        os.chdir(ROOT)

    unused, alive = listed.copy(), 0
    for change, status in left:
        if status == "survived" and unused[change]:
            unused[change] -= 1
        else:
            alive += 1
            print(f"{status}: {change}")
    for change in unused.elements():
        print(f"listed as equivalent, but no such mutant survives: {change}")
    killed, equivalent = count - len(left), len(left) - alive
    print(f"{target}: {count} mutants, {killed} killed, {equivalent} equivalent, {alive} alive")
    return count > 0 and not alive and not unused.total()


def main() -> int:
    """Check every target, and return the exit status."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("targets", nargs="+", type=Path, help="folders or files in tadef_ros/")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="mutants to test at once")
    arguments = parser.parse_args()
    failed = [target for target in arguments.targets if not check(target, arguments.jobs)]
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
