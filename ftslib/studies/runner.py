"""The one Monte Carlo runner."""

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, TypeVar

import joblib
import numpy as np
from numpy.typing import ArrayLike
from threadpoolctl import ThreadpoolController

from ftslib._checks import Array, check_choice, check_integer
from ftslib._progress import progress_bar
from ftslib.studies.checkpoints import Checkpoints

T = TypeVar("T")
_BATCHES_PER_WORKER = 8
_WORKER_WAIT_SECONDS = 60


def monte_carlo(
    run: Callable[[np.random.Generator], T],
    runs: int,
    *,
    seed: int | Sequence[int],
    n_jobs: int = -1,
    backend: str = "local",
    checkpoints: str | os.PathLike[str] | None = None,
) -> list[T]:
    """Call ``run`` with ``runs`` independent random generators, and list what it returns.

    Run i always gets the i-th seed spawned from ``seed``, and one BLAS thread, so the results
    do not depend on the number of workers or the backend. A progress bar shows in a terminal or
    a live notebook, never in stored output.

    Parameters
    ----------
    run : callable
        Takes a ``numpy.random.Generator``. Bind other arguments with ``functools.partial``.
    runs : int
    seed : int or sequence of int
        A sequence such as ``(seed, 2)`` gives each part of a study a stream of its own.
    n_jobs : int, default -1
        The number of local processes; -1 uses every core.
    backend : str, default "local"
        "local"; "dask" for the current Dask client, or a local cluster if there is none; or the
        address of a Dask scheduler. Dask needs the ``dask`` extra.
    checkpoints : path, optional
        A folder that keeps finished runs, so that an interrupted study resumes. The default is
        the environment variable ``FTSLIB_CHECKPOINTS``, if set. Runs are reused only for the same
        seed, function, arguments and code. They are pickles: use a folder that you trust.

    Examples
    --------
    >>> import ftslib as fts
    >>> draws = fts.studies.monte_carlo(lambda rng: rng.normal(), 400, seed=0, n_jobs=1)
    >>> mean, error = fts.studies.mean_and_error(draws)
    >>> bool(abs(mean) < 3 * error)
    True
    """
    if not callable(run):
        raise TypeError(f"run must be a function of a random generator; got {type(run).__name__}.")
    _check_seed(seed)
    seeds = np.random.SeedSequence(seed).spawn(check_integer(runs, "runs"))
    if "://" not in str(backend):
        check_choice(backend, "backend, unless a scheduler's address,", ("local", "dask"))
    folder = checkpoints or os.environ.get("FTSLIB_CHECKPOINTS")
    store = Checkpoints(Path(folder), run, seed) if folder else None
    done: dict[int, T] = store.load(runs) if store else {}
    waiting = [(number, seeds[number]) for number in range(runs) if number not in done]

    def keep(batch: dict[int, T]) -> None:
        done.update(batch)
        bar.update(len(batch))
        if store:
            store.save(batch)

    with progress_bar(runs, len(done)) as bar:
        if waiting and backend == "local":
            _run_locally(run, waiting, keep, joblib.effective_n_jobs(n_jobs))
        elif waiting:
            _run_on_dask(run, waiting, keep, backend)
    return [done[number] for number in range(runs)]


def mean_and_error(values: ArrayLike) -> tuple[Array, Array]:
    """The mean over the runs (the first axis), and its Monte Carlo standard error.

    Both are NaN wherever a run's value is.

    Examples
    --------
    >>> import ftslib as fts
    >>> mean, error = fts.studies.mean_and_error([[1, 10], [3, 10]])
    >>> mean, error
    (array([ 2., 10.]), array([1., 0.]))
    """
    table = np.atleast_1d(np.asarray(values, dtype=float))
    if len(table) < 2:
        raise ValueError("A standard error needs at least two runs.")
    return table.mean(axis=0), table.std(axis=0, ddof=1) / np.sqrt(len(table))


_Task = tuple[int, np.random.SeedSequence]


def _check_seed(seed: object) -> None:
    if isinstance(seed, list | tuple | range | np.ndarray):
        for part in seed:
            _check_seed(part)
    else:
        check_integer(seed, "seed", 0)


@lru_cache(maxsize=1)
def _thread_pools(modules_loaded: int) -> ThreadpoolController:
    """Finding them can take longer than a batch, and only an import brings a new one."""
    return ThreadpoolController()


def _run_batch(run: Callable[[np.random.Generator], T], tasks: list[_Task]) -> dict[int, T]:
    with _thread_pools(len(sys.modules)).limit(limits=1):
        return {number: run(np.random.default_rng(seed)) for number, seed in tasks}


def _batches(tasks: list[_Task], workers: int) -> list[list[_Task]]:
    size = -(-len(tasks) // (_BATCHES_PER_WORKER * workers))
    return [tasks[start : start + size] for start in range(0, len(tasks), size)]


def _run_locally(run: Callable, tasks: list[_Task], keep: Callable, workers: int) -> None:
    jobs = (joblib.delayed(_run_batch)(run, batch) for batch in _batches(tasks, workers))
    for batch in joblib.Parallel(n_jobs=workers, return_as="generator", batch_size=1)(jobs):
        keep(batch)


def _run_on_dask(run: Callable, tasks: list[_Task], keep: Callable, backend: str) -> None:
    # Not through joblib, which keeps the work in this process if the cluster has one thread.
    try:
        import distributed
    except ImportError as error:
        raise ImportError("This backend needs Dask: install ftslib's `dask` extra.") from error
    with _dask_client(backend) as client:
        batches = _batches(tasks, max(2, sum(client.nthreads().values())))
        futures = client.map(partial(_run_batch, run), batches, pure=False)
        try:
            _wait_for_a_worker(client)  # only now: an adaptive cluster grows when it is given work
            for future in distributed.as_completed(futures):
                keep(future.result())
        finally:
            client.cancel(futures)


def _dask_client(backend: str) -> AbstractContextManager:
    """A client that closes after use, unless it is the user's own."""
    import distributed

    if backend == "dask":
        try:
            return nullcontext(distributed.get_client())
        except ValueError:
            return distributed.Client(threads_per_worker=1, dashboard_address=None)
    try:
        return distributed.Client(backend)
    except ValueError as error:
        raise ValueError(
            f"backend {backend!r} is not the address of a Dask scheduler, such as "
            f"'tcp://scheduler:8786': {error}"
        ) from error


def _wait_for_a_worker(client: Any) -> None:
    try:
        client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
    except TimeoutError:
        raise TimeoutError(
            f"The Dask scheduler got no worker in {_WORKER_WAIT_SECONDS} seconds. "
            "Start its workers, then run the study again."
        ) from None
