"""Tests of the package and the scripts, and of the binary with real browsers, Slurm and models."""

import sys

import pytest

from support import REPOSITORY

sys.path[:0] = [str(REPOSITORY / "python"), str(REPOSITORY / "scripts")]


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """Each test works in its own folder, without the keys and tools of the person who runs it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for name in ("OPENAI_API_KEY", "OPENAI_BASE_URL", "LOOPMINT_UAUTOMIZER", "LOOPMINT_CACHE"):
        monkeypatch.delenv(name, raising=False)
