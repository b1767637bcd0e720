"""Small changes to a C program: a constant, an operator, a type or a guard."""

import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from .tokens import Token, items

HELPERS = ("__VERIFIER_", "reach_error", "assume", "__assert", "abort")
OPERATOR_FAMILIES = (
    ("<", "<=", ">", ">=", "==", "!="),
    ("+", "-", "*", "/", "%"),
    ("+=", "-=", "*=", "/=", "%=", "="),
    ("&", "|", "^", "<<", ">>"),
    ("&=", "|=", "^=", "<<=", ">>="),
    ("&&", "||"),
    ("++", "--"),
)
TYPE_WORDS = {"_Bool", "char", "short", "int", "long", "signed", "unsigned"}
TYPES = (
    "_Bool",
    "signed char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned int",
    "long",
    "unsigned long",
    "long long",
)
BOUNDARIES = (127, 255, 256, 65535, 2147483647)
GUARDED = {"if", "while", "for", "__VERIFIER_assume", "assume", "assume_abort_if_not"}


@dataclass(frozen=True)
class Site:
    """A stretch of the text, and what may replace it."""

    start: int
    end: int
    replacements: list[str]


@dataclass(frozen=True)
class Mutant:
    """A program with one change."""

    source: str
    kind: str
    change: str


def constants(tokens: list[Token], _source: str) -> Iterator[Site]:
    for token in tokens:
        if integer := token.integer():
            value, suffix = integer
            near = {value - 1, value + 1, value + 2, value * 2, value // 2, -value, 0}
            texts = [f"{v}{suffix}" if v >= 0 else f"({v}{suffix})" for v in sorted(near - {value})]
            texts.append(f"{BOUNDARIES[token.start % len(BOUNDARIES)]}{suffix}")
            if not suffix:
                texts.append(f"{value}U")
            yield Site(token.start, token.end, texts)


def operators(tokens: list[Token], _source: str) -> Iterator[Site]:
    for before, token in pairwise(tokens):
        # An `=` may start an initializer, and an operator after no operand is unary.
        follows_operand = before.kind != "sign" or before.text in (")", "]")
        if token.text == "=" or before.text in TYPE_WORDS:
            continue
        for family in OPERATOR_FAMILIES:
            if token.text in family and (follows_operand or token.text in ("++", "--")):
                yield Site(token.start, token.end, [f" {o} " for o in family if o != token.text])


def types(tokens: list[Token], _source: str) -> Iterator[Site]:
    words: list[Token] = []
    for token in tokens:
        if token.text in TYPE_WORDS:
            words.append(token)
            continue
        if words and token.text != "main":
            old = " ".join(word.text for word in words)
            yield Site(words[0].start, words[-1].end, [new for new in TYPES if new != old])
        words = []


def guards(tokens: list[Token], source: str) -> Iterator[Site]:
    for index, token in enumerate(tokens[:-1]):
        if token.text not in GUARDED or tokens[index + 1].text != "(":
            continue
        # The opening parenthesis, the semicolons of a `for`, and the closing parenthesis.
        marks, joints, depth = [tokens[index + 1]], [], 0
        for inner in tokens[index + 1 :]:
            depth += (inner.text == "(") - (inner.text == ")")
            if depth == 0 or (depth == 1 and inner.text == ";"):
                marks.append(inner)
            if depth == 0:
                break
            if inner.text in ("&&", "||") and depth == 1:
                joints.append(inner)
        if len(marks) not in (2, 4):
            continue
        start, end = marks[len(marks) // 2 - 1].end, marks[len(marks) // 2].start
        guard = source[start:end]
        if not guard.strip():
            continue
        choice = "__VERIFIER_nondet_int()"
        texts = [f"!({guard})", f"({guard}) || {choice}", f"({guard}) && {choice}", "0", "1"]
        for joint in joints:
            if start < joint.start < end:
                texts += [source[start : joint.start], source[joint.end : end]]
        yield Site(start, end, texts)


KINDS = {"constant": constants, "operator": operators, "type": types, "guard": guards}


def sites(source: str) -> dict[str, list[Site]]:
    """Where a program can change, by kind. The verification helpers stay as they are."""
    tokens: list[Token] = []
    for item in items(source):
        name = item.function()
        if name is None or (item.has_body() and not name.text.startswith(HELPERS)):
            tokens += item.tokens
    found = {kind: list(find(tokens, source)) for kind, find in KINDS.items()}
    return {kind: places for kind, places in found.items() if places}


def mutate(source: str, places: dict[str, list[Site]], rng: random.Random) -> Mutant:
    """Draws a kind, then a place, then a replacement."""
    kind = rng.choice(sorted(places))
    site = rng.choice(places[kind])
    old, new = source[site.start : site.end], rng.choice(site.replacements)
    line = source.count("\n", 0, site.start) + 1
    change = f"line {line}: `{' '.join(old.split())}` became `{' '.join(new.split())}`"
    return Mutant(source[: site.start] + new + source[site.end :], kind, change)
