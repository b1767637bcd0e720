"""One `loopmint score` process, to which any number of threads may send lines."""

import contextlib
import math
import os
import queue
import select
import subprocess
import tempfile
import threading
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import Future
from typing import IO, cast

from ._types import JudgeError

# Starting may include the installing of Z3, and is not a line's fault.
START_SECONDS = 600.0
# How much of its last words an error repeats.
STDERR_BYTES = 2000


class Overdue(Exception):
    """This line took too long, so the process was ended."""


class Lost(Exception):
    """The process died before it answered, which may be this line's doing."""


class Displaced(Exception):
    """The process was ended for another reason than this line."""


class Child:
    """Callers only queue lines and wait, so an interrupted one leaves no half line in a pipe."""

    def __init__(self, command: Sequence[str], deadline: float) -> None:
        self._deadline = deadline
        self._stderr = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        try:
            # In its own session, a Ctrl-C meant for the trainer misses it. It ends with its input.
            self.process = subprocess.Popen(
                command,
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._stderr,
                start_new_session=True,
            )
        except OSError as error:
            self._stderr.close()
            raise JudgeError(f"cannot start {command[0]}: {error}") from error
        self._stdin = cast(IO[bytes], self.process.stdin)
        self._stdout = cast(IO[bytes], self.process.stdout)
        self._lock = threading.Lock()
        self._unsent: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._unanswered: deque[Future[bytes]] = deque()
        # Answers come in order, so only the oldest line's time counts.
        self._oldest_since = 0.0
        self._has_started = False
        self._is_closed = False
        self._failure: Exception | None = None
        # Any answer to this shows that the process has found its options and its tools good.
        self.submit(b"{}")
        self._reader = threading.Thread(target=self._read, name="loopmint-read", daemon=True)
        self._reader.start()
        threading.Thread(target=self._write, name="loopmint-write", daemon=True).start()

    def has_ended(self) -> bool:
        return self._failure is not None

    def submit(self, line: bytes) -> Future[bytes]:
        """The line that will answer `line`."""
        answer: Future[bytes] = Future()
        with self._lock:
            if self._failure:
                answer.set_exception(self._failure)
                return answer
            if not self._unanswered:
                self._oldest_since = time.monotonic()
            self._unanswered.append(answer)
            self._unsent.put(line + b"\n")
        return answer

    def close(self) -> None:
        self._is_closed = True
        self.process.kill()
        self._reader.join()

    def disown(self) -> None:
        """Lets go of the pipes in a forked process, which would otherwise hold them open."""
        for file in self._stdin, self._stdout, self._stderr:
            file.close()
        # It is not the fork's to wait for.
        self.process.returncode = 0

    def _write(self) -> None:
        # The reader learns of a death, and tells the callers.
        with contextlib.suppress(OSError), self._stdin:
            while (line := self._unsent.get()) is not None:
                rest = memoryview(line)
                while rest:
                    rest = rest[self._stdin.write(rest) :]

    def _read(self) -> None:
        is_overdue = False
        try:
            is_overdue = self._hand_out_answers()
        finally:
            self._end(is_overdue)

    def _hand_out_answers(self) -> bool:
        """Goes on until the output ends, or a line is overdue. Says whether one is."""
        poller, unfinished = select.poll(), bytearray()
        poller.register(self._stdout, select.POLLIN)
        while True:
            with self._lock:
                limit = self._deadline if self._has_started else START_SECONDS
                waited = time.monotonic() - self._oldest_since if self._unanswered else 0.0
            # An answer that is there counts, even if this process was too busy to read it in time.
            if not poller.poll(math.ceil(1000 * min(max(limit - waited, 0.0), 1.0))):
                if waited >= limit:
                    return True
                continue
            if not (chunk := os.read(self._stdout.fileno(), 1 << 16)):
                return False
            *ends, start = chunk.split(b"\n")
            for end in ends:
                with self._lock:
                    if not self._unanswered:
                        return False
                    answer = self._unanswered.popleft()
                    self._has_started, self._oldest_since = True, time.monotonic()
                answer.set_result(bytes(unfinished + end))
                unfinished.clear()
            unfinished += start

    def _end(self, is_overdue: bool) -> None:
        self.process.kill()
        status = self.process.wait()
        size = os.fstat(self._stderr.fileno()).st_size
        said = os.pread(self._stderr.fileno(), STDERR_BYTES, max(size - STDERR_BYTES, 0))
        ending = f"signal {-status}" if status < 0 else f"status {status}"
        cause = f"`loopmint score` ended with {ending}"
        if words := said.decode(errors="replace").strip():
            cause += f": {words}"
        failure: Exception
        if self._is_closed or (is_overdue and self._has_started):
            failure = Displaced()
        elif is_overdue:
            failure = JudgeError(f"`loopmint score` did not start within {START_SECONDS:g} s")
        elif self._has_started or status < 0:
            failure = Lost(cause)
        else:
            failure = JudgeError(cause)
        with self._lock:
            self._failure = failure
            if is_overdue and self._has_started:
                overdue = Overdue(f"no score came within {self._deadline:g} s")
                self._unanswered.popleft().set_exception(overdue)
            while self._unanswered:
                self._unanswered.popleft().set_exception(failure)
        self._unsent.put(None)
        self._stdout.close()
        self._stderr.close()
