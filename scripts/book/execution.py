"""A Sphinx extension that runs the stale chapters, two at a time, into myst-nb's cache.

That cache knows a chapter by its code cells alone. So it is kept in a folder named after everything
else that the output depends on: the library, the data and the installed versions.
"""

import hashlib
import importlib.metadata
import os
import shutil
import sys
import time
from pathlib import Path
from typing import Any

import joblib
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from myst_nb.core.read import create_nb_reader
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from sphinx.errors import SphinxError

from scripts.tasks import environment

INPUTS = ("ftslib", "data")
CACHES = Path("_build", ".jupyter_cache")
_THREADS = ("OMP", "OPENBLAS", "MKL", "NUMBA")


class ChapterError(SphinxError):
    category = "The chapters could not be run"


def fingerprint(root: Path) -> str:
    """A hash of all that a chapter's output depends on, apart from its own code."""
    installed = importlib.metadata.distributions()
    versions = {one.read_text("METADATA") or f"{one.name} {one.version}" for one in installed}
    digest = hashlib.sha256(repr((sys.version, sorted(versions))).encode())
    for path in sorted(path for folder in INPUTS for path in (root / folder).rglob("*")):
        name = path.relative_to(root)
        if path.is_file() and not any(part.startswith((".", "__pycache__")) for part in name.parts):
            digest.update(name.as_posix().encode() + hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()[:16]


def choose_cache(app: Any, config: Any) -> None:
    """Point myst-nb at the cache for today's inputs, and delete the others."""
    root = Path(app.srcdir)
    current = root / CACHES / fingerprint(root)
    for other in set(current.parent.glob("*")) - {current}:
        shutil.rmtree(other, ignore_errors=True)
    config.nb_execution_cache_path = str(current)


def run_stale_chapters(app: Any, env: Any, pages: list[str]) -> None:
    """Fill the cache before Sphinx reads the pages. A chapter that raises is not cached."""
    root, folder = Path(app.srcdir), Path(app.config.nb_execution_cache_path)
    cache = get_cache(folder)
    chapters = {path: _read(path, env) for path in map(Path, map(env.doc2path, pages))}
    runs = [
        joblib.delayed(_run)(path, notebook, root, app.config.nb_execution_timeout)
        for path, notebook in chapters.items()
        if notebook and not _is_cached(notebook, cache)
    ]
    jobs = max(1, min(2, len(runs), joblib.cpu_count()))
    failures = []
    parallel = joblib.Parallel(jobs, batch_size=1, return_as="generator_unordered")
    for path, notebook, seconds, error in parallel(runs):
        name = path.relative_to(root).as_posix()
        if fingerprint(root) != folder.name:
            raise ChapterError("The library, data or packages changed meanwhile. Build again.")
        if error:
            failures.append(f"{name}: {error}")
            continue
        bundle = CacheBundleIn(notebook, str(path), data={"execution_seconds": seconds})
        cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
        print(f"Ran {name} in {seconds:.0f} s", flush=True)
    if failures:
        raise ChapterError("\n".join(failures))


def _read(path: Path, env: Any) -> NotebookNode | None:
    """The page as myst-nb will read it, if it is to be executed."""
    if any(path.match(pattern) for pattern in env.mystnb_config.execution_excludepatterns):
        return None
    text = path.read_text(encoding="utf-8-sig")
    reader = create_nb_reader(str(path), env.myst_config, env.mystnb_config, text)
    return reader.read(text) if reader else None


def _is_cached(notebook: NotebookNode, cache: Any) -> bool:
    try:
        cached = cache.get_cache_bundle(cache.match_cache_notebook(notebook).pk).nb
    except (KeyError, ValueError):  # absent, or cut short by an interrupted build
        return False
    # A warning fails the build. Its cause may pass, as when matplotlib first lists the fonts.
    return not any(out.get("name") == "stderr" for cell in cached.cells for out in cell.outputs)


def _run(
    path: Path, notebook: NotebookNode, root: Path, timeout: int
) -> tuple[Path, NotebookNode, float, str]:
    variables = environment(Path(sys.executable)) | {f"{x}_NUM_THREADS": "1" for x in _THREADS}
    # The kernel must import the library that was hashed, and not another installed copy.
    searched = filter(None, [str(root), os.environ.get("PYTHONPATH")])
    variables["PYTHONPATH"] = os.pathsep.join(searched)
    client = NotebookClient(
        notebook,
        timeout=timeout,
        record_timing=False,
        resources={"metadata": {"path": path.parent}},
    )
    client.km = client.create_kernel_manager()
    client.km.kernel_spec.argv[0] = sys.executable
    start, error = time.perf_counter(), ""
    try:
        client.execute(env=variables)
    except (CellExecutionError, CellTimeoutError, DeadKernelError) as failure:
        error = str(failure)
    return path, notebook, time.perf_counter() - start, error


def setup(app: Any) -> dict[str, bool]:
    """Serve every builder, so that the site, the PDF and a preview share one cache."""
    app.connect("config-inited", choose_cache)
    app.connect("env-before-read-docs", run_stale_chapters)
    return {"parallel_read_safe": True}
