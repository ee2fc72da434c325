import shutil
import subprocess
import sys
import zipfile


def test_wheel_holds_every_file_of_both_packages(root, tmp_path):
    source = tmp_path / "source"
    for folder in ("oracle", "cases"):
        shutil.copytree(
            root / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    wanted = {x.relative_to(source).as_posix() for x in source.rglob("*") if x.is_file()}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(root / name, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    [wheel] = (source / "dist").glob("econ_oracle-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        held = {name.replace("oracle_cases/", "cases/") for name in archive.namelist()}
    assert wanted - held == set()
