"""Takes a row's prompt apart: for a shorter one, and for the answers that copy the assertion."""

import re

from ..tokens import TOKEN, items

NUMBERED = re.compile(r"^(.*) // line \d+$", re.MULTILINE)
POINT = re.compile(r"^After line (\d+)$", re.MULTILINE)
ASSERTIONS = {"__VERIFIER_assert", "assert"}
# Their definitions are the same in every program.
HELPERS = {"__VERIFIER_assert", "assume_abort_if_not", "reach_error"}
SHORT_SYSTEM = "Give a loop invariant."
SHORT_NAMES = re.compile(r"\b__VERIFIER_(?=\w)|(?<=\bassume)_abort_if_not\b")
PRINTING = re.compile(r'^\s*printf\("[^"]*"[\w\s,]*\);\s*$', re.MULTILINE)


def program_of(user: str) -> str:
    return "\n".join(NUMBERED.findall(user))


def points_of(user: str) -> list[int]:
    return [int(line) for line in POINT.findall(user)]


def short_program(source: str, points: list[int]) -> str:
    """The program without comments, headers, prototypes, helpers, printing and layout.

    Only the offered points keep their line numbers.
    """
    text = list(source)

    def blank(start: int, end: int) -> None:
        text[start:end] = [c if c == "\n" else " " for c in source[start:end]]

    for match in TOKEN.finditer(source):
        if match.lastgroup == "skip" and re.match(r"/|\s*#\s*include", match[0]):
            blank(*match.span())
    for item in items(source):
        name = item.function()
        if name and (name.text in HELPERS or not item.has_body()):
            blank(item.tokens[0].start, item.tokens[-1].end)
    pieces = []
    for number, line in enumerate("".join(text).split("\n"), 1):
        line = " ".join(SHORT_NAMES.sub("", PRINTING.sub("", line)).split())
        if number in points:
            pieces.append(f"{line} // line {number}\n")
        elif line:
            pieces.append(line + ("\n" if line.startswith("#") else " "))
    return "".join(pieces).strip()


def short_prompt(prompt: list[dict[str, str]]) -> list[dict[str, str]]:
    user = prompt[-1]["content"]
    return [
        {"role": "system", "content": SHORT_SYSTEM},
        {"role": "user", "content": short_program(program_of(user), points_of(user))},
    ]


def assertions_of(source: str) -> list[str]:
    """The conditions that the program asserts, outside the helpers."""
    found = []
    for item in items(source):
        name = item.function()
        if not name or name.text in HELPERS or not item.has_body():
            continue
        for at, token in enumerate(item.tokens[:-1]):
            if token.text not in ASSERTIONS or item.tokens[at + 1].text != "(":
                continue
            depth = 0
            for end, last in enumerate(item.tokens[at + 1 :], at + 1):
                depth += (last.text == "(") - (last.text == ")")
                if depth == 0:
                    found.append(" ".join(inner.text for inner in item.tokens[at + 2 : end]))
                    break
    return found


def copies(prompt: list[dict[str, str]]) -> list[str]:
    """Each answer that puts an assertion at an offered point."""
    user = prompt[-1]["content"]
    return [
        f"After line {line}, insert assume({assertion});"
        for line in points_of(user)
        for assertion in assertions_of(program_of(user))
    ]
