"""What the scripts are made of."""

import sys
from pathlib import Path

# Where the package `loopmint` is not installed, this checkout's serves.
sys.path.append(str(Path(__file__).resolve().parents[2] / "python"))
