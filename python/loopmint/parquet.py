"""Writes the rows of `--format prompt` as the parquet files that verl reads.

example: python -m loopmint.parquet data/runs/first --out data/runs/verl
"""

import argparse
import os
import sys
from pathlib import Path

from ._rows import Question, RowError, question, read_corpus

# In each file's metadata, so that one that is not ours is never replaced.
MARK = b"loopmint.parquet"


def convert(corpus: str | os.PathLike[str], out: str | os.PathLike[str]) -> dict[Path, int]:
    """Writes `train.parquet` and `valid.parquet` into `out`, and gives the rows in each.

    `corpus` is a run folder, or one JSONL file of rows. A side without rows gets no file.
    """
    sides = read_corpus(Path(corpus), question)
    files = {side: Path(out, f"{side}.parquet") for side in sides}
    for file in files.values():
        if os.path.lexists(file) and not _is_own(file):
            raise FileExistsError(f"{file} was not written by Loopmint; choose another folder")
    Path(out).mkdir(parents=True, exist_ok=True)
    for side, rows in sides.items():
        if rows:
            _write(files[side], side, rows)
        else:
            files[side].unlink(missing_ok=True)
    return {files[side]: len(rows) for side, rows in sides.items() if rows}


def _is_own(file: Path) -> bool:
    import pyarrow.parquet

    try:
        return not file.is_symlink() and MARK in (pyarrow.parquet.read_schema(file).metadata or {})
    except (OSError, pyarrow.ArrowException):
        return False


def _write(file: Path, side: str, rows: list[Question]) -> None:
    import pyarrow.parquet

    records = [
        {
            "data_source": "loopmint",
            "prompt": row["prompt"],
            "ability": "loop-invariants",
            "reward_model": {"style": "rule", "ground_truth": row["source"]},
            "extra_info": {"split": side, "index": index, "data_model": row["data_model"]},
        }
        for index, row in enumerate(rows)
    ]
    table = pyarrow.Table.from_pylist(records, metadata={MARK: b"1"})
    draft = file.with_name(f".{file.name}.{os.getpid()}")
    try:
        pyarrow.parquet.write_table(table, draft)
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m loopmint.parquet",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("corpus", type=Path, help="a run folder, or a JSONL file of rows")
    parser.add_argument("--out", type=Path, required=True, help="the folder to write")
    options = parser.parse_args()
    try:
        for file, rows in convert(options.corpus, options.out).items():
            print(f"{file}: {rows} {'row' if rows == 1 else 'rows'}")
    except ModuleNotFoundError as error:
        sys.exit(f"error: {error}; run: pip install pyarrow")
    except (RowError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
