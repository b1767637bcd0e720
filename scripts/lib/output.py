"""Keeps the scripts from replacing a file that they did not write."""

import os
from collections.abc import Callable
from pathlib import Path

from .command import ScriptError


def refuse_foreign(path: Path, is_own: Callable[[Path], bool]) -> None:
    """Fails unless `path` is free, or `is_own` knows what is there as the script's own output."""
    # The scripts make no links, and writing through one would change a file elsewhere.
    if os.path.lexists(path) and (path.is_symlink() or not is_own(path)):
        raise ScriptError(
            f"{path} was not written by this script, and would be replaced; "
            "move it, or choose another folder"
        )


def begins_with(text: str) -> Callable[[Path], bool]:
    """Knows a file by its opening."""

    def test(path: Path) -> bool:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(text.encode())) == text.encode()

    return test
