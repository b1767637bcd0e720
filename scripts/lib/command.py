"""What the scripts' command lines share: the binary, the programs, and how they fail."""

import argparse
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from loopmint import JudgeError, find_binary
from loopmint._rows import RowError

REPOSITORY = Path(__file__).resolve().parents[2]


class ScriptError(Exception):
    """A failure that the user can mend, told in one message."""


def run(main: Callable[[], int]) -> None:
    """Exits with the status of `main`, or with the message of its failure."""
    try:
        sys.exit(main())
    except (ScriptError, JudgeError, RowError, OSError) as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)


def positive(text: str) -> int:
    """Reads a whole number above zero."""
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above zero")
    return int(text)


def option(
    parser: argparse.ArgumentParser, flag: str, default: object, kind: Any, purpose: str
) -> None:
    """Adds an option whose help shows its default."""
    shown = "" if default is None else " (default: %(default)s)"
    parser.add_argument(flag, default=default, type=kind, help=purpose + shown)


def printable(text: str) -> str:
    """Escapes the control characters of a file name or a reason."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def loopmint() -> str:
    """The binary that LOOPMINT names, or else a fresh release build of this checkout."""
    if os.environ.get("LOOPMINT"):
        return find_binary()
    target = Path(os.environ.get("CARGO_TARGET_DIR", REPOSITORY / "target")).resolve()
    build = ["cargo", "build", "--release", "--package", "loopmint", "--target-dir", str(target)]
    if subprocess.run(build, cwd=REPOSITORY).returncode != 0:
        raise ScriptError("cannot build Loopmint; set LOOPMINT to a binary that is built already")
    return str(target / "release" / "loopmint")


def installed_loopmint() -> str:
    """The same, but pip's binary goes before a build, since those who train may have no Rust."""
    try:
        return find_binary()
    except JudgeError:
        return loopmint()


def files_in(path: Path, suffixes: tuple[str, ...]) -> list[Path]:
    """The file itself, or the files below a folder that end in one of the suffixes, in order."""
    if path.is_file():
        return [path]
    if not path.is_dir():
        raise ScriptError(f"{path}: no such file or folder")
    found = sorted(
        file
        for file in path.rglob("*")
        if file.suffix.lower() in suffixes and not file.name.startswith(".") and file.is_file()
    )
    if not found:
        raise ScriptError(f"{path}: holds no file that ends in {' or '.join(suffixes)}")
    return found
