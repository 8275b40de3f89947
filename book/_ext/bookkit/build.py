"""Build the site, unless it is up to date."""

import shutil
import subprocess
import sys
import time
from pathlib import Path

from bookkit import BUILD, ROOT, SITE, execute
from pathscale.errors import PathscaleError
from pathscale.paper import settings


def sphinx(source: Path, out: Path) -> bool:
    """Build ``out/_build/html`` afresh, and say whether there were no warnings.

    Sphinx warns only about pages that it reads, so nothing is kept from its last run.
    """
    for folder in ("html", ".doctrees", "jupyter_execute"):
        shutil.rmtree(out / "_build" / folder, ignore_errors=True)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    options = ["--path-output", str(out), "--warningiserror", "--keep-going", "-q"]
    with subprocess.Popen(
        [*command, str(source), *options], stdout=subprocess.PIPE, text=True
    ) as process:
        # Problems go to standard error. Of the rest, only the chapters' progress is news.
        for line in process.stdout or []:
            if line.startswith("["):
                print(line, end="", flush=True)
    return process.returncode == 0


def discard_stale_sweeps(cache: Path, package: Path) -> None:
    """Empty the cache if the code that computes sweeps has changed since it was filled."""
    presentation = {"cli", "display", "paper", "__pycache__"}
    code = [path for path in sorted(package.iterdir()) if path.name not in presentation]
    code += [package / "paper" / name for name in ("data.py", "grid.py", "regimes.py")]
    engine = execute.digest([*code, package.parent / "requirements.lock"])
    stamp = cache / "engine"
    if not stamp.exists() or stamp.read_text() != engine:
        shutil.rmtree(cache, ignore_errors=True)
        cache.mkdir(parents=True)
        stamp.write_text(engine)


def _sweep(store: execute.Store) -> None:
    """Run the sweep that the chapters share, on every core, and note how long it took."""
    cache = settings.cache_directory()
    own = cache.resolve() == BUILD / "cache"
    if own:
        discard_stale_sweeps(cache, ROOT / "pathscale")
    print(f"Protein sweep, {settings.realizations():,} realizations", flush=True)
    start = time.perf_counter()
    if subprocess.run([sys.executable, "-m", "pathscale.paper.data"], check=False).returncode:
        sys.exit("The sweep did not finish. Run the command again to resume it.")
    seconds = time.perf_counter() - start
    # A sweep that is already there takes no time, so the first run's time is the one to keep.
    name = f"seconds-{settings.realizations()}-{settings.seed()}"
    first = cache / name if own else store.sweep_time
    store.folder.mkdir(parents=True, exist_ok=True)
    if not first.exists():
        first.write_text(str(seconds))
    store.sweep_time.write_text(first.read_text())


def main() -> None:
    """Run the command behind ``make book``."""
    start = time.perf_counter()
    fingerprint = execute.fingerprint()
    inputs = execute.digest([ROOT / "book", ROOT / "_config.yml", ROOT / "_toc.yml"], fingerprint)
    # Only a clean build leaves a stamp, so a warning fails every run until it is mended.
    stamp = SITE / ".inputs"
    if not stamp.exists() or stamp.read_text() != inputs:
        store = execute.Store(BUILD, fingerprint)
        _sweep(store)
        print("Chapters and pages", flush=True)
        if not sphinx(ROOT, ROOT):
            sys.exit("The build failed: see the messages above.")
        store.prune()
        stamp.write_text(inputs)
        print(f"Built in {time.perf_counter() - start:.0f} s.")
    print(f"The book is at {(SITE / 'index.html').as_uri()}")


if __name__ == "__main__":
    try:
        main()
    except PathscaleError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit("Interrupted. Finished work is kept: run the command again to go on.")
