"""The wheel that maturin makes of this checkout, installed where there is no Rust."""

import json
import os
import shutil
import sys
import zipfile
from pathlib import Path

import pytest

from support import LOOPMINT, REPOSITORY, call, counting_answer, counting_program, setting

# Tests and builds turn on different features of the dependencies, so cargo would compile most of
# them again. This gives maturin the binary under test instead. scripts/check-install does build.
CARGO = """#!{python}
import json, os, subprocess, sys
if sys.argv[1] != "rustc":
    os.execv({cargo!r}, ["cargo", *sys.argv[1:]])
metadata = json.loads(subprocess.check_output([{cargo!r}, "metadata", "--no-deps", "-q"]))
[package] = [it for it in metadata["packages"] if it["name"] == "loopmint"]
[target] = [it for it in package["targets"] if it["kind"] == ["bin"]]
profile = dict(opt_level="0", debug_assertions=True, overflow_checks=True, test=False)
built = dict(package_id=package["id"], target=target, profile=profile, features=[], fresh=True)
print(json.dumps(dict(built, reason="compiler-artifact", filenames=[{binary!r}])))
"""


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    binary, cargo = str(folder / "loopmint"), folder / "cargo"
    shutil.copy(LOOPMINT, binary)
    cargo.write_text(
        CARGO.format(python=sys.executable, cargo=shutil.which("cargo"), binary=binary)
    )
    cargo.chmod(0o755)
    build = [sys.executable, "-m", "maturin", "build", "--compression-method", "stored"]
    build += ["--out", folder, "--target-dir", folder / "target"]
    call(*build, cwd=REPOSITORY, env=os.environ | {"CARGO": str(cargo)})
    [built] = folder.glob("*.whl")
    return built


def test_it_holds_the_binary_and_the_typed_package_and_asks_for_z3(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
        metadata = archive.read(next(it for it in names if it.endswith("/METADATA"))).decode()
    sources = (REPOSITORY / "python/loopmint").glob("*.*")
    assert {it for it in names if it.startswith("loopmint/")} == {
        f"loopmint/{file.name}" for file in sources
    }
    assert "loopmint/py.typed" in names
    assert any(it.endswith(".data/scripts/loopmint") for it in names)
    assert "Requires-Dist: z3-solver" in metadata and "Provides-Extra: train" in metadata


@pytest.mark.parametrize("way", ["environment", "--target", "--prefix"])
def test_it_makes_rows_and_scores_without_rust_or_an_activated_environment(wheel, way):
    z3, place = shutil.which(setting("LOOPMINT_Z3")), Path("place").resolve()
    call(sys.executable, "-m", "venv", "--without-pip", "bare")
    python = Path("bare/bin/python").absolute()
    install = [
        sys.executable,
        "-m",
        "pip",
        "--python",
        python,
        "install",
        "--no-index",
        "--no-deps",
    ]
    call(*install, wheel, *([] if way == "environment" else [way, place]))
    scripts = python.parent if way == "environment" else place / "bin"
    # This is where the dependency z3-solver puts it.
    (scripts / "z3").symlink_to(z3)

    Path("tools").mkdir()
    Path("tools/cc").symlink_to(shutil.which("cc"))
    bare = {"PATH": str(Path("tools").resolve()), "LOOPMINT_CACHE": str(Path("cache").resolve())}
    if way != "environment":
        bare["PYTHONPATH"] = str(next(place.glob("**/loopmint/py.typed")).parents[1])
    Path("sum.c").write_text(counting_program(2))
    run = ["run", "--from", "sum.c", "--out", "corpus", "--valid-fraction", 0]
    call(python, "-m", "loopmint", *run, env=bare)
    assert counting_answer(2) in Path("corpus/train.jsonl").read_text()
    ask = "import json, sys, loopmint; print(json.dumps(loopmint.score(*sys.argv[1:])))"
    answer = call(python, "-c", ask, counting_program(2), counting_answer(2), env=bare)
    assert json.loads(answer.stdout)["reward"] == 1
    assert not Path("cache").exists()
