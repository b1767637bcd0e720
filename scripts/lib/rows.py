"""Rows with an answer, in any of Loopmint's formats."""

from pathlib import Path
from typing import Any, TypedDict

from loopmint import _rows


class Row(TypedDict):
    """TRL's prompt-and-completion form, in which the prompt takes no part in the loss."""

    prompt: list[dict[str, str]]
    completion: list[dict[str, str]]


def parse_row(row: Any) -> Row:
    """Of a preference pair it takes the proved side."""
    match row:
        case {"messages": list(messages)}:
            pass
        case {"prompt": list(prompt), "completion": list(answer)}:
            messages = prompt + answer
        case {"prompt": list(prompt), "chosen": list(answer)}:
            messages = prompt + answer
        case {"prompt": list(), "source": str()}:
            raise ValueError("a row of `--format prompt` has no answer; it is for train_grpo.py")
        case _:
            raise ValueError("expected `messages`, or `prompt` with `completion` or `chosen`")
    messages = _rows.messages(messages)
    if len(messages) < 2 or messages[-1]["role"] != "assistant":
        raise ValueError("a row must be a prompt followed by the assistant's answer")
    return Row(prompt=messages[:-1], completion=messages[-1:])


def read_rows(file: Path) -> list[Row]:
    return _rows.read(file, parse_row)
