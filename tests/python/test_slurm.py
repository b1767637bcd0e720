"""`loopmint slurm` on the real cluster that scripts/slurm-cluster starts."""

import json
import os
import random
import shutil
import threading
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from support import call, counting_program, json_lines, loopmint, setting, wait_for

KEY = "sk-only-in-the-environment"
OUT = "it's the $(out) #1"
# What people keep in their profiles. Each would beat a line of the job script.
USERS_DEFAULTS = {
    "SBATCH_JOB_NAME": "mine",
    "SBATCH_EXPORT": "NONE",
    "SBATCH_OUTPUT": "/dev/null",
    "SBATCH_ERROR": "/dev/null",
    "SBATCH_NO_REQUEUE": "1",
    "SBATCH_ARRAY_INX": "7-8",
    "SBATCH_WAIT": "1",
}


class Model(ThreadingHTTPServer):
    """An endpoint that can leave one request unanswered, to catch a shard in mid-work."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.flags = ["--model", "mock", "--base-url", f"http://127.0.0.1:{self.server_port}/v1"]
        self.lock = threading.Lock()
        self.holding, self.released = threading.Event(), threading.Event()
        self.requests, self.held = 0, None

    def hold_request(self, number):
        self.requests, self.held = 0, number

    def reply(self, prompt):
        with self.lock:
            self.requests += 1
            is_held = self.requests == self.held
        if is_held:
            self.holding.set()
            self.released.wait(600)
        number = zlib.crc32(prompt.encode())
        if "After line 6" in prompt:
            return f"After line 6, insert assume(sum == {2 + number % 3} * i);"
        # Programs that differ only in their constants would count as duplicates.
        signs = random.Random(number).choices(["<", ">", "<=", ">=", "==", "!=", "&&", "||"], k=40)
        noise = "".join(f"n {sign} " for sign in signs)
        program = counting_program(2 + number % 50).replace("int i", f"int noise = {noise}n; int i")
        return f"```c\n{program}```"


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        text = self.server.reply(request["messages"][-1]["content"])
        choice = {"message": {"role": "assistant", "content": text}, "finish_reason": "stop"}
        body = json.dumps({"choices": [choice]}).encode()
        self.send_response(200 if self.headers["Authorization"] == f"Bearer {KEY}" else 401)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def model(isolated, monkeypatch):
    for name in [name for name in os.environ if name.startswith(("SLURM_", "SBATCH_"))]:
        monkeypatch.delenv(name)
    for name, value in USERS_DEFAULTS.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("SLURM_CONF", setting("LOOPMINT_TEST_SLURM"))
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    with Model() as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        call("scancel", "--partition=loopback")
        server.released.set()
        server.shutdown()
    # pytest shows this only if the test has failed.
    for log in Path(OUT).glob("slurm/*.log"):
        print(f"{log}:\n{log.read_text()}")


def states():
    rows = loopmint("slurm", "status", OUT).stdout.split("\n\n")[0].splitlines()
    return dict(row.split()[:2] for row in rows)


def is_queue_empty():
    return not call("squeue", "--noheader").stdout


def wait_for_the_queue():
    wait_for(is_queue_empty, "an empty queue")


def held_task(model):
    """The shard that waits for the model, and its task's id."""
    wait_for(lambda: model.holding.is_set() or is_queue_empty(), "a request")
    assert model.holding.is_set()
    [task] = call("squeue", "--noheader", "--states=RUNNING", "--format=%i").stdout.split()
    return task.split("_")[1], task


def test_a_run_with_a_cancelled_shard_merges_into_the_same_corpus(model, monkeypatch):
    work = ["run", "--programs", 16, "--timeout", 60, "--concurrency", 1, *model.flags]
    loopmint(*work, "--out", "local")
    assert len(json_lines("local/train.jsonl")) >= 4

    own = []

    def submit(*options, **expectation):
        return loopmint("slurm", "--cpus", 1, *own, *options, *work, "--out", OUT, **expectation)

    refused = submit("--shards", 2000, status=1).stderr
    assert "Invalid job array" in refused and "submit again" in refused
    monkeypatch.setenv("SBATCH_PARTITION", "elsewhere")
    assert "partition" in submit("--shards", 3, status=1).stderr
    own = ["--partition", "loopback"]

    model.hold_request(3)
    assert "shards 0-3 of 4" in submit("--shards", 4, "--max-running", 1).stdout
    shard, task = held_task(model)
    assert states()[shard] == "running"
    assert "in the queue already" in submit().stdout
    call("scancel", task)
    wait_for_the_queue()
    stopped = {shard: "stopped", "merge": "stopped"}
    assert states() == dict.fromkeys("0123", "finished") | stopped
    assert not Path(OUT, "train.jsonl").exists()

    assert "in 4 shards" in submit("--shards", 5, status=1).stderr
    assert f"shards {shard} of 4" in submit().stdout
    wait_for_the_queue()
    assert set(states().values()) == {"finished"}
    for name in ("train.jsonl", "valid.jsonl", "train.meta.jsonl"):
        assert Path(OUT, name).read_bytes() == Path("local", name).read_bytes()
    assert model.requests < 16 + 3, "the cancelled shard must not start afresh"
    assert "Verifier: builtin" in Path(OUT, "slurm/shard-0.log").read_text()
    assert "finished and merged" in submit().stdout
    assert not [f for f in Path(OUT).rglob("*") if f.is_file() and KEY.encode() in f.read_bytes()]


def test_a_shard_that_a_program_killed_sets_it_aside_when_submitted_again(model, monkeypatch):
    Path("programs").mkdir()
    for step, word in enumerate(["fine", "deadly", "fine"], 2):
        Path(f"programs/{step}.c").write_text(counting_program(step) + f"int {word};\n")
    compiler = Path("bin/cc").resolve()
    compiler.parent.mkdir()
    compiler.write_text(f"""#!/bin/sh
        text=$(cat)
        case $text in *deadly*) kill -KILL $PPID; exit;; esac
        printf '%s\\n' "$text" | {shutil.which("cc")} "$@"
    """)
    compiler.chmod(0o755)
    monkeypatch.setenv("PATH", f"{compiler.parent}:{os.environ['PATH']}")
    work = ["run", "--from", "programs", "--timeout", 60, "--out", OUT]
    for outcome in ({"finished", "stopped"}, {"finished"}):
        loopmint("slurm", "--shards", 2, "--cpus", 1, *work)
        wait_for_the_queue()
        assert set(states().values()) == outcome
    assert "filter,kills-loopmint,3.c" in Path(OUT, "rejects.csv").read_text()
    assert json.loads(Path(OUT, "manifest.json").read_text())["rows"]["programs"] == 2


def test_an_evaluation_with_a_requeued_and_a_cancelled_shard_gives_the_same_verdicts(model):
    Path("programs").mkdir()
    for number in range(12):
        Path(f"programs/{number}.c").write_text(counting_program(2 + number % 3, number))
    limits = ["--timeout", 60, "--min-limit", 60, "--concurrency", 1]
    work = ["eval", "programs", *limits, *model.flags]
    loopmint(*work, "--out", "local")

    def verdicts(folder):
        results = json_lines(Path(folder, "results.jsonl"))
        return [(r["program"], r["outcome"], r["verified_invariant"]) for r in results]

    assert {outcome for _, outcome, _ in verdicts("local")} == {"true", "unknown"}
    model.hold_request(2)
    loopmint("slurm", "--shards", 4, "--cpus", 1, "--max-running", 1, *work, "--out", OUT)
    shard, task = held_task(model)
    other = "3" if shard != "3" else "2"
    call("scancel", f"{task.split('_')[0]}_{other}")

    # Submitted while the first array still runs, so the new merge must wait for both.
    loopmint("slurm", "--cpus", 1, *work, "--out", OUT)
    call("scontrol", "requeue", task)
    wait_for(lambda: states()[shard] == "pending", "the requeued task")
    # Slurm would hold a requeued task back for two minutes.
    call("scontrol", "update", f"JobId={task}", "StartTime=now")
    wait_for_the_queue()
    assert set(states().values()) == {"finished"}
    assert verdicts(OUT) == verdicts("local")
