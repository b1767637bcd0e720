"""Tests of the scripts, and of the binary with a real browser, a real Slurm and a real trainer."""

import pytest


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    """Each test works in its own folder, without the keys and tools of the person who runs it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    for name in ("OPENAI_API_KEY", "OPENAI_BASE_URL", "LOOPMINT_UAUTOMIZER", "LOOPMINT_CACHE"):
        monkeypatch.delenv(name, raising=False)
