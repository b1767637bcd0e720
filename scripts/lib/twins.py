"""Turns a program without inputs into a true and a false one, and holds the verifier to both.

A subject hands its result to `tested_result`. gcc's build shows which value that is. The true twin
fails on any other value, and the false twin on that one, so either verdict needs the exact value.
"""

import argparse
import json
import resource
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from . import command, output, verdicts
from .command import ScriptError
from .verdicts import Answer

BATCH = 100
OPENING = "// A twin, written by one of Loopmint's scripts.\n"
TWIN = """\
extern void reach_error(void);
extern void exit(int);
void tested_result(unsigned long long value) {{ if (value {fails} {value}ull) reach_error(); exit(0); }}
"""  # noqa: E501
NATIVE = """\
extern int dprintf(int, const char *, ...);
extern void exit(int);
void reach_error(void) { exit(1); }
void tested_result(unsigned long long value) { dprintf(2, "%llu", value); exit(0); }
"""
GCC = ["gcc", "-w", "-std=gnu11", "-pipe"]
SANITIZERS = ["-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all"]
# The limit is on CPU time, so that a busy machine keeps the same programs.
CPU_SECONDS = 1


@dataclass(frozen=True)
class Subject:
    """A program, which is only made when it is needed. `None` means that it is of no use."""

    name: str
    group: str
    text: Callable[[], str | None]


def add_options(parser: argparse.ArgumentParser) -> None:
    """Adds the options that `judge` reads."""
    verdicts.add_options(parser, timeout="2")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the twins in this folder")


def native_result(text: str) -> int | None:
    """What the program hands over under gcc, if it ends soon and no sanitizer objects."""
    with tempfile.TemporaryDirectory() as folder:
        build = [*GCC, *SANITIZERS, "-xc", "-", "-lm", "-o", f"{folder}/subject"]
        source = (NATIVE + text).encode("latin-1")
        if subprocess.run(build, input=source, capture_output=True, cwd=folder).returncode != 0:
            return None
        with subprocess.Popen(
            ["./subject"],
            cwd=folder,
            env={"ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=1:symbolize=0"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        ) as run:
            with suppress(ProcessLookupError):
                resource.prlimit(run.pid, resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))
            try:
                printed = run.communicate(timeout=60)[1]
            except subprocess.TimeoutExpired:
                run.kill()
                return None
    return int(printed) if run.returncode == 0 and printed.isdigit() else None


def paths(subject: Subject, folder: Path) -> list[Path]:
    return [folder / f"{subject.name}.{verdict}.c" for verdict in ("true", "false")]


def write_twins(subject: Subject, folder: Path) -> list[Path]:
    text = subject.text()
    if text is None or (value := native_result(text)) is None:
        return []
    for path, fails in zip(paths(subject, folder), ("!=", "=="), strict=True):
        # Latin-1 carries any byte through unchanged.
        path.write_text(OPENING + TWIN.format(fails=fails, value=value) + text, "latin-1")
    return paths(subject, folder)


def is_wrong(answer: Answer) -> bool:
    return answer.verdict not in ("unknown", answer.file.name.split(".")[-2])


def judge(subjects: list[Subject], wanted: int, options: argparse.Namespace) -> int:
    """Reports on the twins of the first `wanted` subjects that are of use. Returns the status."""
    if not shutil.which("gcc"):
        raise ScriptError("gcc is not on PATH; install it and run this again")
    if options.keep:
        for subject in subjects:
            for path in paths(subject, options.keep):
                output.refuse_foreign(path, output.begins_with(OPENING))
        options.keep.mkdir(parents=True, exist_ok=True)
    binary = command.loopmint()
    answers: dict[str, list[Answer]] = {}
    waiting: Iterator[Subject] = iter(subjects)
    used = left_out = 0
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(options.jobs) as pool:
        folder = options.keep or Path(scratch)
        while batch := list(islice(waiting, min(BATCH, wanted - used))):
            made = pool.map(write_twins, batch, [folder] * len(batch))
            groups = {f: s.group for s, files in zip(batch, made, strict=True) for f in files}
            for answer in verdicts.prove(binary, list(groups), options) if groups else []:
                answers.setdefault(groups[answer.file], []).append(answer)
            used += len(groups) // 2
            left_out += len(batch) - len(groups) // 2
            print(f"{2 * used} twins", file=sys.stderr)
    if not answers:
        raise ScriptError("no program built under gcc and ended cleanly under its sanitizers")
    return report(answers, left_out)


def counts(answers: Iterable[Answer]) -> dict[str, int]:
    found = Counter("wrong" if is_wrong(answer) else answer.verdict for answer in answers)
    decided = found["true"] + found["false"]
    kinds = {kind: found[kind] for kind in ("true", "false", "unknown", "wrong")}
    return {"twins": found.total(), "decided": decided, **kinds}


def report(groups: dict[str, list[Answer]], left_out: int) -> int:
    answers = [answer for group in groups.values() for answer in group]
    total = counts(answers)
    row = ("{:<20}" + "{:>9}" * len(total)).format
    print(row("", *total))
    for name, group in sorted(groups.items()):
        print(command.printable(row(name, *counts(group).values())))
    if unknown := [(a.file.name, a.reason) for a in answers if a.verdict == "unknown"]:
        print("\nunknown:")
        verdicts.print_reasons(unknown)
    for answer in filter(is_wrong, answers):
        print(command.printable(f"WRONG: {answer.file.name} is called {answer.verdict}"))
    print(json.dumps({**total, "left_out": left_out}))
    return 1 if total["wrong"] else 0
