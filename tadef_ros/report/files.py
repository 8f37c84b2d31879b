"""A report is made in memory, by whichever process, and then written here."""

from pathlib import Path

from tadef_ros.results.folder import writing

Files = dict[str, bytes]  # by their paths within a results folder


def write_files(files: Files, folder: Path) -> None:
    """Write each file whole, in order."""
    for name, content in files.items():
        with writing(folder / name) as temporary:
            temporary.write_bytes(content)
