"""Cached compiled code must never outlive the source that it was made from."""

import shutil
import subprocess
import sys
from pathlib import Path

import pathscale

PACKAGE = Path(pathscale.__file__).parent


def test_a_change_in_another_file_reaches_a_cached_caller(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "pathscale", ignore=shutil.ignore_patterns("__py*"))
    inner = "from pathscale._compile import kernel\n@kernel\ndef inner(): return {}\n"
    (copy / "solvers/outer.py").write_text(
        "from pathscale._compile import kernel\n"
        "from pathscale.solvers.inner import inner\n"
        "@kernel\ndef outer(): return inner()\n"
        "print(outer(), sum(outer.stats.cache_hits.values()))\n"
    )

    def value_and_cache_hits(value):
        (copy / "solvers/inner.py").write_text(inner.format(value))
        command = [sys.executable, "-B", "-m", "pathscale.solvers.outer"]
        return subprocess.check_output(command, cwd=tmp_path, text=True).split()

    assert [value_and_cache_hits(n) for n in (1, 1, 2)] == [["1", "0"], ["1", "1"], ["2", "0"]]


def test_all_compiled_code_uses_these_decorators():
    users = [path.name for path in PACKAGE.rglob("*.py") if "from numba" in path.read_text("utf-8")]
    assert users == ["_compile.py"]
