"""Asks `loopmint prove` for the verdicts of many programs."""

import argparse
import json
import os
import re
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from .command import ScriptError, positive, printable


@dataclass(frozen=True)
class Answer:
    """What the verifier said of one program."""

    file: Path
    verdict: str
    reason: str | None


def add_options(parser: argparse.ArgumentParser, timeout: str) -> None:
    """Adds the options that `prove` reads."""
    add = parser.add_argument
    add("--verifier", default="builtin", help="the verifier under test (default: builtin)")
    add("--timeout", default=timeout, help=f"seconds for each program (default: {timeout})")
    add("--jobs", type=positive, default=os.cpu_count() or 1, help="(default: all cores)")


def prove(binary: str, files: list[Path], options: argparse.Namespace) -> list[Answer]:
    """One call for all the files, so that the verifier starts once."""
    flags = ["--verifier", options.verifier, "--timeout", options.timeout]
    ended = subprocess.run(
        [binary, "prove", "--json", *flags, "--jobs", str(options.jobs), "--", *files],
        capture_output=True,
        text=True,
    )
    lines = {Path(line["file"]).name: line for line in map(json.loads, ended.stdout.splitlines())}
    missing = [file.name for file in files if file.name not in lines]
    if ended.returncode != 0 or missing:
        place = f" before it answered for {missing[0]}" if missing else ""
        raise ScriptError(
            f"loopmint prove ended with status {ended.returncode}{place}:\n{ended.stderr}"
        )
    return [Answer(f, lines[f.name]["verdict"], lines[f.name].get("reason")) for f in files]


def print_reasons(unknown: Iterable[tuple[str, str | None]]) -> None:
    """Counts the reasons of these named programs, the most common first."""
    files: dict[str, list[str]] = {}
    for name, reason in unknown:
        kind = re.sub(r"( at)? line \d+", "", reason or "no reason")[:100]
        files.setdefault(kind, []).append(name)
    for kind, names in sorted(files.items(), key=lambda item: -len(item[1])):
        print(printable(f"{len(names):>7}  {kind} (such as {names[0]})"))
