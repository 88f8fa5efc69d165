"""pip installs the package, with no network."""

import shutil
import subprocess
import sys
from pathlib import Path

import needs
import pytest

PACKAGE = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize("way", ["checkout", "git"])
def test_pip_installs_a_package_that_fits(way, galaxies, tmp_path):
    for name in ("pip", "setuptools", "wheel"):
        needs.module(name)
    checkout = tmp_path / "checkout"  # a copy, since pip builds in place
    shutil.copytree(PACKAGE, checkout / "python", ignore=shutil.ignore_patterns(".*", "build", "*.egg-info"))
    requirement = str(checkout / "python")
    if way == "git":
        git = [needs.program("git"), "-C", checkout, "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for arguments in (["init", "-q"], ["add", "."], ["commit", "-q", "--no-gpg-sign", "-m", "Test"]):
            subprocess.run([*git, *arguments], check=True)
        requirement = f"git+{checkout.as_uri()}#subdirectory=python"
    target = tmp_path / "installed"
    offline = ["--no-index", "--no-build-isolation", "--no-deps", "--disable-pip-version-check", "--no-cache-dir"]
    subprocess.check_call([sys.executable, "-m", "pip", "install", "-q", *offline, "--target", target, requirement])
    assert (target / "photozsql" / "py.typed").exists()

    script = "import sys, photozsql; photozsql.fit(*sys.argv[1:]); print(photozsql.__file__)"
    used = subprocess.check_output([sys.executable, "-c", script, galaxies, "out.csv"], cwd=target, text=True)
    assert Path(used.strip()).is_relative_to(target)
    assert len((target / "out.csv").read_text().splitlines()) == 121
