"""Nothing that can be made again may end or spoil a study."""

import os
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from tadef_ros.api import load_study
from tadef_ros.studies.chunks import Chunk, fly_chunk
from tadef_ros.studies.store import JOURNAL, claim_study, open_journal

SHORT = {"scenario": "lab", "runs": 4, "set": {"time_limit": 0.2}, "vary": {"margin": [4, 6]}}
RUN = 176  # bytes of the journal


def resumed(study, folder, *chunks):
    with suppress(KeyboardInterrupt), open_journal(folder, study) as journal:
        for chunk in chunks:
            journal.add(chunk)
        raise KeyboardInterrupt
    return journal.rows


@pytest.mark.parametrize("filling", [b"\0", b"\xa5"])
def test_a_journal_keeps_only_the_runs_before_its_damage(filling):
    study = load_study(SHORT)
    folder, chunk = claim_study(Path("o"), "", study), fly_chunk(study, 0, 4, False)
    resumed(study, folder, chunk)
    whole = (folder / JOURNAL).read_bytes()
    for sound in range(0, len(whole) + 1, 4):
        lost = len(whole) - sound
        for length in (lost, lost + 4096) if filling == b"\0" else (lost + 4096,):
            (folder / JOURNAL).write_bytes(whole[:sound] + filling * length)
            rows = resumed(study, folder)
            kept = np.flatnonzero(~np.isnan(rows[:, 0]))
            np.testing.assert_array_equal(rows[kept], chunk.rows[kept])
            assert len(kept) >= sound // RUN - 1


def test_runs_that_were_taken_back_are_not_resumed():
    study = load_study(SHORT)
    folder, chunk = claim_study(Path("o"), "", study), fly_chunk(study, 0, 4, False)
    resumed(study, folder, chunk, Chunk(2, np.full_like(chunk.rows[2:], np.nan)))
    assert np.isnan(resumed(study, folder)[:, 0]).tolist() == [False, False, True, True]


def test_damaged_code_in_the_cache_is_compiled_again(monkeypatch):
    numba = pytest.importorskip("numba")
    from tadef_ros.studies.engine.cache import files_of, is_sound
    from tadef_ros.studies.engine.pieces import Piece

    def doubled(value):
        return 2 * value

    def made():
        piece = Piece(doubled, (), "", numba.njit("f8(f8)", cache=True))
        piece.make()
        return piece.compiled, piece.compiled.__name__

    monkeypatch.setenv("NUMBA_CACHE_DIR", "cache")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(Path("cache").resolve()))
    name = made()[1]
    assert made()[0].stats.cache_hits
    for number in range(2):
        path = files_of(name)[number]
        path.write_bytes(path.read_bytes()[:200].ljust(path.stat().st_size, b"\0"))
        assert not is_sound(name)
        assert (made()[0](2.0), is_sound(name)) == (4.0, True)


def test_a_numba_that_lacks_a_private_name_gives_plain_python_and_says_so(tadef, monkeypatch):
    pytest.importorskip("numba")
    Path("sitecustomize.py").write_text("import numba.core.codegen as c\ndel c.JITCodeLibrary")
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()), prepend=os.pathsep)
    job = tadef("study", "lab_starts", "--runs", 2, "--no-report", "--json")
    assert ("runs as plain Python" in job.err, "JITCodeLibrary" in job.err) == (True, True)
    assert job.json["wins"] == 2
