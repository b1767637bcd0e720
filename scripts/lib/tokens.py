"""Just enough of C's surface to mutate it.

This shares nothing with Loopmint's own parser, so that a fault there cannot hide from the test.
"""

import re
from dataclasses import dataclass
from itertools import pairwise

TOKEN = re.compile(
    r"""(?P<skip>//[^\n]*|/\*.*?\*/|^[ \t]*\#(?:\\\n|[^\n])*)
    |(?P<text>"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*')
    |(?P<number>\.?\d(?:[eEpP][+-]|[\w.])*)
    |(?P<word>[A-Za-z_]\w*)
    |(?P<sign><<=|>>=|\+\+|--|->|<<|>>|&&|\|\||[-+*/%&|^<>=!]=|\S)""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
INTEGER = re.compile(r"(0[xX][0-9a-fA-F]+|0|[1-9]\d*)([uUlL]*)")


@dataclass(frozen=True)
class Token:
    """One token, and where it stands."""

    kind: str
    text: str
    start: int
    end: int

    def integer(self) -> tuple[int, str] | None:
        """The value and suffix of a decimal or hexadecimal constant."""
        match = INTEGER.fullmatch(self.text)
        return (int(match[1], 0), match[2]) if match else None


@dataclass(frozen=True)
class Item:
    """A declaration or a function definition at file scope."""

    tokens: list[Token]

    def function(self) -> Token | None:
        """The name of the function that it declares or defines."""
        for before, token in pairwise(self.tokens):
            if token.text in ("=", "{"):
                break
            if token.text == "(" and before.kind == "word" and before.text != "__attribute__":
                return before
        return None

    def has_body(self) -> bool:
        """Whether it defines a function."""
        return self.tokens[-1].text == "}"


def items(source: str) -> list[Item]:
    """Cuts a file into what stands at file scope, without comments and directives."""
    found = []
    tokens: list[Token] = []
    depth = 0
    for match in TOKEN.finditer(source):
        if match.lastgroup == "skip":
            continue
        token = Token(match.lastgroup or "", match[0], match.start(), match.end())
        tokens.append(token)
        depth += (token.text == "{") - (token.text == "}")
        if depth == 0 and (token.text == ";" or (token.text == "}" and Item(tokens).function())):
            found.append(Item(tokens))
            tokens = []
    return found
