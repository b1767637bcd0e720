"""Loopmint's strict judge for Python. The `loopmint` command, installed with this, does the work.

`score` judges one answer, a `Judge` takes options and batches, and `loopmint.rewards` has reward
functions for TRL, verl and OpenRLHF.
"""

from ._binary import find_binary
from ._judge import Judge, score
from ._types import Clause, JudgeError, Score

__all__ = ["Clause", "Judge", "JudgeError", "Score", "find_binary", "score"]
