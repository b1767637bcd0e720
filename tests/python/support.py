"""What the Python tests share."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

REPOSITORY = Path(__file__).resolve().parents[2]
LOOPMINT = os.environ.setdefault("LOOPMINT", str(REPOSITORY / "target/debug/loopmint"))


def setting(name):
    """The value of an environment variable, without which the test is skipped."""
    return os.environ.get(name) or pytest.skip(f"the tests that need {name}")


def call(*words, status=0, **options):
    ended = subprocess.run([str(w) for w in words], capture_output=True, text=True, **options)
    assert ended.returncode == status, f"{words}\n{ended.stdout}\n{ended.stderr}"
    return ended


def loopmint(*words, **options):
    return call(LOOPMINT, *words, **options)


def script(name, *words, **options):
    return call(sys.executable, REPOSITORY / "scripts" / name, *words, **options)


def liar():
    """A stand-in for the binary, which calls every program true."""
    path = Path("liar").resolve()
    path.write_text("""#!/bin/sh
        for word; do case $word in *.c) echo "{\\"file\\": \\"$word\\", \\"verdict\\": \\"true\\"}";; esac; done
    """)  # noqa: E501
    path.chmod(0o755)
    return str(path)


def json_lines(path):
    return [json.loads(line) for line in Path(path).read_text().split("\n") if line]


def write_json_lines(path, records):
    Path(path).write_text("".join(json.dumps(record) + "\n" for record in records))


def wait_for(condition, what, seconds=300):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.1)
    return result


def counting_program(step, comment=""):
    """A true program whose loop's body opens on line 6, where `sum == step * i` holds."""
    return f"""\
int main() {{ /* {comment} */
    int n = __VERIFIER_nondet_int();
    if (n < 0 || n > 100000) return 0;
    int i = 0;
    int sum = 0;
    while (i < n) {{
        sum = sum + {step};
        i = i + 1;
    }}
    __VERIFIER_assert(sum == {step} * n);
    return 0;
}}
"""
