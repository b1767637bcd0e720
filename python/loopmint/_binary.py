"""Finds the executable that pip installed with this package."""

import os
import shutil
import sysconfig
from pathlib import Path

from ._types import JudgeError


def find_binary() -> str:
    """The executable that LOOPMINT names, or else the one installed with this package.

    PATH is not searched, since what is there may be of another version.
    """
    if named := os.environ.get("LOOPMINT"):
        if found := shutil.which(named):
            return os.path.abspath(found)
        raise JudgeError(f"LOOPMINT names {named}, which is not an executable")
    site = Path(__file__).absolute().parents[1]
    # Where `--target` puts it; then where an environment, `--prefix` and `--user` do.
    folders = [site / "bin"]
    if site.name in ("site-packages", "dist-packages") and len(site.parents) > 2:
        folders.append(site.parents[2] / "bin")
    # An editable install leaves the package in its checkout.
    folders.append(Path(sysconfig.get_path("scripts")))
    folders.append(Path(sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user"))))
    for folder in folders:
        if found := shutil.which(folder / "loopmint"):
            return str(found)
    raise JudgeError(
        f"no `loopmint` executable is in {', '.join(map(str, folders))}; "
        "install the package with pip, or set LOOPMINT to the executable"
    )
