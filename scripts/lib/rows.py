"""Reads the rows of a corpus, in any of Loopmint's formats."""

import json
from pathlib import Path
from typing import TypedDict

from .command import ScriptError


class Row(TypedDict):
    """TRL's prompt-and-completion form, in which the prompt takes no part in the loss."""

    prompt: list[dict[str, str]]
    completion: list[dict[str, str]]


def parse_row(line: str) -> Row:
    """Reads any of Loopmint's three row formats. Of a preference pair it takes the proved side."""
    row = json.loads(line)
    match row:
        case {"messages": list(messages)}:
            pass
        case {"prompt": list(prompt), "completion": list(answer)}:
            messages = prompt + answer
        case {"prompt": list(prompt), "chosen": list(answer)}:
            messages = prompt + answer
        case _:
            raise ValueError("expected `messages`, or `prompt` with `completion` or `chosen`")
    for message in messages:
        match message:
            case {"role": str(), "content": str()}:
                pass
            case _:
                raise ValueError("each message needs a `role` and a `content` that are text")
    if len(messages) < 2 or messages[-1]["role"] != "assistant":
        raise ValueError("a row must be a prompt followed by the assistant's answer")
    return Row(prompt=messages[:-1], completion=messages[-1:])


def read_rows(file: Path) -> list[Row]:
    data = file.read_bytes()
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeDecodeError as error:
        raise ScriptError(f"{file}: {error}; save it as UTF-8") from error
    rows = []
    # Not splitlines(), which would also cut at separators inside a JSON string.
    for number, line in enumerate(text.replace("\r\n", "\n").replace("\r", "\n").split("\n"), 1):
        try:
            if line.strip():
                rows.append(parse_row(line))
        except (ValueError, RecursionError) as error:
            raise ScriptError(f"{file}, line {number}: {error}") from error
    return rows
