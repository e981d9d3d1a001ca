"""What the wheel holds. scripts/check_install.py installs and runs it, which takes minutes."""

import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[3]
NOT_SHIPPED = {"benchmarks", "scripts", "tests"}


def test_the_wheel_holds_every_file_of_every_package_and_nothing_else(tmp_path):
    shutil.copytree(
        ROOT, tmp_path / "source", ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "*.egg-info")
    )
    source = tmp_path / "source"
    packages = [marker.parent for marker in source.glob("*/__init__.py") if marker.parent.name not in NOT_SHIPPED]
    files = {str(path.relative_to(source)) for package in packages for path in package.rglob("*") if path.is_file()}

    build = "import sys, setuptools.build_meta as backend; backend.build_wheel(sys.argv[1])"
    subprocess.run([sys.executable, "-c", build, tmp_path], cwd=source, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    assert packed == files
    assert {"optimizer/core/py.typed", "printouts/fonts/DejaVuSans.ttf"} <= packed


def test_every_dependency_is_pinned_within_its_range():
    pins = re.findall(r"^([\w.-]+)==(\S+)", (ROOT / "requirements.txt").read_text(), re.MULTILINE)
    pinned = {canonicalize_name(name): version for name, version in pins}
    for wanted in map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]):
        assert pinned[canonicalize_name(wanted.name)] in wanted.specifier, wanted
