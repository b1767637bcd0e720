"""Judges a program by compiling it with gcc and running it, natively, on many inputs."""

import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from .command import ScriptError
from .tokens import items

UNFINISHED, COMPLETED, VIOLATED = 10, 11, 12
NONDET_TYPES = {
    "bool": "_Bool",
    "_Bool": "_Bool",
    "char": "char",
    "uchar": "unsigned char",
    "short": "short",
    "ushort": "unsigned short",
    "int": "int",
    "uint": "unsigned",
    "unsigned": "unsigned",
    "unsigned_int": "unsigned",
    "long": "long",
    "ulong": "unsigned long",
    "longlong": "long long",
    "ulonglong": "unsigned long long",
    "float": "float",
    "double": "double",
}
PROTOTYPES = {
    **{f"__VERIFIER_nondet_{name}": f"{type_} %s(void);" for name, type_ in NONDET_TYPES.items()},
    **dict.fromkeys(
        ("__VERIFIER_assert", "__VERIFIER_assume", "assume", "assume_abort_if_not"), "void %s(int);"
    ),
    **dict.fromkeys(("reach_error", "__VERIFIER_error"), "void %s(void);"),
}
# A run ends at its first undefined operation, so nothing after one is ever judged.
FLAGS = [
    "-w",
    "-std=gnu11",
    "-pipe",
    "-Dmain=program_main",
    "-fsanitize=undefined,float-cast-overflow",
    "-fsanitize-undefined-trap-on-error",
    "-fsanitize-coverage=trace-pc",
    "-Wl,--wrap=abort,--wrap=exit,--wrap=rand,--wrap=__assert_fail",
]
# A failure counts only if it survives a check of memory, whatever unset variables hold.
CONFIRMATIONS = [
    ["-fsanitize=address", "-ftrivial-auto-var-init=zero"],
    ["-fsanitize=address", "-ftrivial-auto-var-init=pattern"],
]


@dataclass(frozen=True)
class Finding:
    """What the runs showed.

    `held`: some ran to the end and none failed. `unfinished`: none failed, but each was cut short
    by an assumption, undefined behaviour or the step limit. `unconfirmed`: one failed, but not
    again under the stricter checks. `violated`: the run on `inputs` fails under all of them.
    """

    result: Literal["held", "unfinished", "unconfirmed", "violated", "not-run"]
    inputs: tuple[str, ...] = ()


class Oracle:
    """Builds the search driver once, and links each program against it."""

    def __init__(self, scratch: Path) -> None:
        self.driver = scratch / "oracle.o"
        source = Path(__file__).with_suffix(".c")
        if subprocess.run(["gcc", "-O2", "-c", source, "-o", self.driver]).returncode != 0:
            raise ScriptError(f"gcc cannot compile {source}")

    def judge(self, source: str, binary: Path) -> Finding:
        """Searches for a run without undefined behaviour that fails an assertion."""
        text = runnable(source)
        try:
            if not self.compile(text, binary, []):
                return Finding("not-run")
            status, output = execute(binary, ["search", *constants_of(source)])
            failures = [
                line.split()[1:] for line in output.splitlines() if line.split()[:1] == ["inputs"]
            ]
            if not failures:
                if status == COMPLETED:
                    return Finding("held")
                return Finding("unfinished" if status == UNFINISHED else "not-run")
            for flags in CONFIRMATIONS:
                if not self.compile(text, binary, flags):
                    raise ScriptError(
                        f"gcc cannot build with {' '.join(flags)}; use gcc 12 or later"
                    )
                failures = [f for f in failures if execute(binary, ["replay", *f])[0] == VIOLATED]
                if not failures:
                    return Finding("unconfirmed")
            shortest = min(failures, key=len)
            return Finding("violated", tuple(shortest))
        finally:
            binary.unlink(missing_ok=True)

    def compile(self, text: str, binary: Path, flags: list[str]) -> bool:
        command = ["gcc", *FLAGS, *flags, "-xc", "-", "-xnone", str(self.driver), "-lm"]
        built = subprocess.run(
            [*command, "-o", binary], input=text.encode("latin-1"), capture_output=True
        )
        return built.returncode == 0


def execute(binary: Path, arguments: list[str]) -> tuple[int | None, str]:
    try:
        ended = subprocess.run(
            [binary, *arguments],
            cwd=binary.parent,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            timeout=60,
        )
    except subprocess.TimeoutExpired:
        return None, ""
    return ended.returncode, ended.stderr.decode("latin-1")


def runnable(source: str) -> str:
    """Declares the helpers that are used undeclared, and takes the error functions over."""
    declared = set()
    for item in reversed(items(source)):
        if name := item.function():
            if item.has_body() and name.text in ("reach_error", "__VERIFIER_error"):
                source = f"{source[: name.start]}unused_{source[name.start :]}"
            else:
                declared.add(name.text)
    missing = [form % name for name, form in PROTOTYPES.items() if name not in declared]
    used = [prototype for prototype in missing if prototype.split("(")[0].split()[-1] in source]
    return "\n".join(["#define NULL ((void *)0)", *used, source, ""])


def constants_of(source: str) -> list[str]:
    values = {
        integer[0]
        for item in items(source)
        for token in item.tokens
        if (integer := token.integer()) and integer[0] < 2**62
    }
    return [str(sign * value) for value in sorted(values)[:64] for sign in (1, 1, 1, -1)]
