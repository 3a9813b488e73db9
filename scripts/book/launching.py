"""A Sphinx extension for the Binder and Colab buttons, once _config.yml names the repository.

Binder opens the page's own file. Colab opens only notebooks on GitHub and installs nothing, so
each page gets a plain notebook in _build/colab, which the workflow pushes to the branch `colab`.
"""

import re
import shutil
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jupytext
import nbformat
from sphinx.errors import ConfigError

from ftslib._files import write_atomically
from scripts.course.handouts import instructor_copy

COLAB_BRANCH = "colab"


def repository(config: Any) -> str | None:
    """The repository as OWNER/NAME, if one is set."""
    if not (url := config.html_theme_options.get("repository_url")):
        return None
    if not (match := re.fullmatch(r"https://github\.com/([\w-]+/[\w.-]+?)(\.git)?/?", url)):
        raise ConfigError(
            f"In _config.yml, the repository's url is {url!r}. Colab opens only GitHub, so it "
            "must be like https://github.com/OWNER/NAME, or empty."
        )
    return match[1]


def colab_copy(page: Path, source: str) -> nbformat.NotebookNode:
    """The page in plain Markdown, after a cell that installs the library from ``source``."""
    extras = "[rivals]" if jupytext.read(page).metadata.get("ftslib", {}).get("packages") else ""
    notebook = instructor_copy(page)
    install = f'%pip install --quiet "ftslib{extras} @ {source}"'
    notebook.cells.insert(0, nbformat.v4.new_code_cell(install))
    return notebook


def prepare(app: Any) -> None:
    """Check the setting before any chapter runs, and remove the notebooks of an earlier build."""
    repository(app.config)
    if app.builder.format == "html":
        shutil.rmtree(_colab_folder(app), ignore_errors=True)


def add_buttons(app: Any, page: str, template: str, context: dict, doctree: Any) -> None:
    if not (name := repository(app.config)) or "kernelspec" not in app.env.metadata[page]:
        return
    path, branch = Path(app.env.doc2path(page)), app.config.html_theme_options["repository_branch"]
    notebook = colab_copy(path, f"git+https://github.com/{name}@{branch}")
    write_atomically(_colab_folder(app) / f"{page}.ipynb", nbformat.writes(notebook))
    binder = f"v2/gh/{name}/{quote(branch, safe='')}?urlpath=lab/tree/{page}{path.suffix}"
    colab = f"github/{name}/blob/{COLAB_BRANCH}/{page}.ipynb"
    buttons = [
        _button("Binder", "logo_binder.svg", f"https://mybinder.org/{binder}"),
        _button("Colab", "logo_colab.png", f"https://colab.research.google.com/{colab}"),
    ]
    context["header_buttons"].append(
        {
            "type": "group",
            "tooltip": "Run this page online",
            "icon": "fas fa-rocket",
            "buttons": buttons,
            "label": "launch-buttons",
        }
    )


def _button(service: str, logo: str, url: str) -> dict[str, str]:
    icon, tooltip = f"_static/images/{logo}", f"Open in {service}"
    return {"type": "link", "text": service, "tooltip": tooltip, "icon": icon, "url": url}


def _colab_folder(app: Any) -> Path:
    return Path(app.outdir).with_name("colab")


def setup(app: Any) -> dict[str, bool]:
    """Run once the theme has started its list of buttons."""
    app.connect("builder-inited", prepare)
    app.connect("html-page-context", add_buttons, priority=502)
    return {"parallel_read_safe": True}
