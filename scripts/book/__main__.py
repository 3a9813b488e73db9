"""Build the site in _build/html, with warnings as errors. Options go to `jupyter-book build`."""

import gc
import shutil
import sys
from pathlib import Path

from jupyter_book.cli.main import main

if __name__ == "__main__":
    source, *options = sys.argv[1:] or ["."]
    # Only execution is cached. Sphinx's own cache would forget the warnings of unchanged pages,
    # and its output folder would keep the figures and pages that are gone.
    shutil.rmtree(Path(source, "_build", "html"), ignore_errors=True)
    gc.set_threshold(200_000)  # by default, collecting takes a third of Sphinx's time
    main(["build", source, "--warningiserror", "--keep-going", "--all", "--quiet", *options])
