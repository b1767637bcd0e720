"""The package's `Judge`, and the child process behind it."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

from loopmint import Judge, JudgeError, Score, _judge, score
from support import LOOPMINT, REPOSITORY, counting_answer, counting_program, wait_for

PROGRAM, PROOF = counting_program(2), counting_answer(2)


@pytest.fixture(autouse=True)
def no_child_is_left():
    yield
    _judge._close_all()


def child_of(judge):
    assert judge.score(PROGRAM, PROOF)["reward"] == 1
    return _judge._children[judge].process.pid


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def troubled():
    """The real binary behind a filter that stalls at a line with HANG, and dies at one with DIE."""
    path = Path("troubled").resolve()
    path.write_text(f"""#!{sys.executable}
import os, subprocess, sys, time
pipes = dict(stdin=subprocess.PIPE, stdout=subprocess.PIPE)
real = subprocess.Popen([{LOOPMINT!r}, *sys.argv[1:]], **pipes)
for line in sys.stdin.buffer:
    if b"HANG" in line:
        open("hanging", "w").close()
        time.sleep(600)
    if b"DIE" in line:
        sys.exit("out of luck")
    os.write(real.stdin.fileno(), line)
    os.write(1, real.stdout.readline())
""")
    path.chmod(0o755)
    return path


def test_a_score_is_the_commands_own_line():
    proved = score(PROGRAM, f"Since both grow together:\n{PROOF}")
    assert set(proved) == set(Score.__annotations__)
    assert (proved["status"], proved["reward"], proved["needs_invariant"]) == ("proved", 1, True)
    assert proved["clauses"] == [{"line": 6, "predicate": "sum == 2 * i", "status": "needed"}]
    assert score(PROGRAM, counting_answer(3))["counterexample"]["kind"] == "run"
    assert (score("not C", PROOF)["status"], score("not C", PROOF)["reward"]) == ("unknown", None)


@pytest.mark.parametrize("reply", [None, "", "\0", "\ud800", "a\n{}\n\u2028", "é" * 300_000])
def test_any_reply_gets_one_score_and_leaves_the_stream_in_step(reply):
    assert score(PROGRAM, reply)["status"] == "rejected"
    assert score(PROGRAM, PROOF)["reward"] == 1


def test_a_batch_takes_the_commands_fields_and_a_bad_line_spoils_no_other(monkeypatch):
    child_of(Judge())
    Path("later").mkdir()
    monkeypatch.chdir("later")
    Path("sum.c").write_text(PROGRAM)
    invariants = [{"line": 6, "predicate": "sum == 2 * i"}]
    lines = [{"id": Path("sum.c"), "program": Path("sum.c"), "invariants": invariants}, {"id": 2}]
    good, bad = Judge().score_all(lines)
    assert (good["id"], good["reward"], bad["id"], bad["status"]) == (Path("sum.c"), 1, 2, "error")
    assert bad["reason"].startswith("it has no `source`")
    assert Judge().score_all([]) == []


def test_threads_share_one_child_and_get_their_own_answers():
    pid = child_of(Judge())

    def ask(number):
        return score(PROGRAM, counting_answer(number))

    with ThreadPoolExecutor(16) as pool:
        scores = list(pool.map(ask, range(2, 66)))
    assert [it["clauses"][0]["predicate"] for it in scores] == [
        f"sum == {number} * i" for number in range(2, 66)
    ]
    assert child_of(Judge()) == pid


def test_a_child_outlives_the_thread_that_started_it():
    with ThreadPoolExecutor(1) as pool:
        pid = pool.submit(child_of, Judge()).result()
    assert child_of(Judge()) == pid


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_another_process_gets_a_child_of_its_own(method):
    judge = Judge(jobs=1)
    pid = child_of(judge)
    assert child_of(pickle.loads(pickle.dumps(judge))) == pid
    with ProcessPoolExecutor(1, multiprocessing.get_context(method)) as pool:
        [other] = set(pool.map(child_of, [judge] * 3))
    assert other != pid and child_of(judge) == pid
    wait_for(lambda: not is_running(other), "the worker's child to end")


def test_the_child_ends_with_a_killed_parent_although_a_fork_lives_on():
    parent = f"""if True:
        import os, sys, loopmint
        loopmint.score({PROGRAM!r}, "")
        print(loopmint._judge._children[loopmint.Judge()].process.pid, flush=True)
        if os.fork():
            os.kill(os.getpid(), 9)
        sys.stdin.read()
    """
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", parent], cwd=REPOSITORY / "python", **pipes) as it:
        pid = int(it.stdout.readline())
        wait_for(lambda: not is_running(pid), "the child to end")


def test_a_child_that_is_killed_with_lines_in_flight_loses_none():
    judge = Judge()
    pid = child_of(judge)
    os.kill(pid, signal.SIGSTOP)
    with ThreadPoolExecutor(1) as pool:
        scores = pool.submit(judge.score_all, [{"source": PROGRAM, "response": PROOF}] * 3)
        wait_for(lambda: len(_judge._children[judge]._unanswered) == 3, "the lines to be sent")
        os.kill(pid, signal.SIGKILL)
    assert [it["reward"] for it in scores.result()] == [1, 1, 1]
    assert child_of(judge) != pid


@pytest.mark.parametrize(
    ("word", "reason"),
    [("DIE", "ended with status 1: out of luck"), ("HANG", "no score came within 5 s")],
)
def test_only_the_line_that_kills_or_stalls_the_child_is_an_error(word, reason):
    judge = Judge(binary=troubled(), deadline=5)
    scores = judge.score_all({"source": PROGRAM, "response": it} for it in [PROOF, word, PROOF])
    assert [it["reward"] for it in scores] == [1, None, 1]
    assert scores[1]["status"] == "error" and reason in scores[1]["reason"]


def test_an_interrupted_call_leaves_later_ones_their_own_answers():
    judge = Judge()
    pid = child_of(judge)
    os.kill(pid, signal.SIGSTOP)

    def interrupt():
        wait_for(lambda: _judge._children[judge]._unanswered, "the line to be sent")
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        threading.Thread(target=interrupt).start()
        judge.score(PROGRAM, "x" * 1_000_000)
    signal.signal(signal.SIGINT, before)
    os.kill(pid, signal.SIGCONT)
    assert child_of(judge) == pid


def test_a_judge_that_cannot_start_says_why(monkeypatch):
    with pytest.raises(JudgeError, match="cannot start absent"):
        Judge(binary="absent").score(PROGRAM, PROOF)
    with pytest.raises(JudgeError, match="LP32"):
        Judge(data_model="LP32").score(PROGRAM, PROOF)
    with pytest.raises(ValueError, match="deadline"):
        Judge(deadline=0)
    monkeypatch.setenv("LOOPMINT_Z3", "absent")
    with pytest.raises(JudgeError, match="LOOPMINT_Z3 names absent"):
        score(PROGRAM, PROOF)
    monkeypatch.setenv("LOOPMINT", "absent")
    with pytest.raises(JudgeError, match="LOOPMINT names absent"):
        score(PROGRAM, PROOF)
