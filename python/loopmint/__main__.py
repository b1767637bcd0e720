"""`python -m loopmint` is the `loopmint` command, for an environment that is not on PATH."""

import os
import sys

from . import JudgeError, find_binary

if __name__ == "__main__":
    try:
        os.execv(find_binary(), ["loopmint", *sys.argv[1:]])
    except (JudgeError, OSError) as error:
        sys.exit(f"error: {error}")
