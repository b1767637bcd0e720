"""What the Python tests share."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import time
import urllib.request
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


@contextlib.contextmanager
def serving(*command):
    """Runs a model's server on a free port of the loopback, and gives its base URL."""
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def is_up():
        with contextlib.suppress(OSError), direct.open(f"http://127.0.0.1:{port}/health"):
            return True

    words = [*map(str, command), "--host", "127.0.0.1", "--port", str(port)]
    with subprocess.Popen(words) as server:
        try:
            wait_for(lambda: server.poll() is not None or is_up(), "the server")
            assert server.poll() is None, f"{words} has ended"
            yield f"http://127.0.0.1:{port}/v1"
        finally:
            server.kill()


def counting_answer(step):
    """What proves `counting_program(step)`."""
    return f"After line 6, insert assume(sum == {step} * i);"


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
