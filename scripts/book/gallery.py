"""A Sphinx extension for the gallery: a card for a study, with a figure from its stored output.

```{study} graz graz-forecast
What the study found.
```
"""

import base64
import hashlib
import io
import json
import os
from pathlib import Path
from typing import Any

from docutils import nodes
from PIL import Image
from sphinx import addnodes
from sphinx.util.docutils import SphinxDirective

from ftslib._files import write_atomically


def stored_figure(notebook: Path, name: str) -> tuple[bytes, str]:
    """The PNG and the alt text of a notebook's figure."""
    for cell in json.loads(notebook.read_text(encoding="utf-8"))["cells"]:
        options = cell["metadata"].get("mystnb", {})
        if options.get("figure", {}).get("name") == name:
            for output in cell["outputs"]:
                if png := output.get("data", {}).get("image/png"):
                    return base64.b64decode("".join(png)), options["image"]["alt"]
    raise LookupError(f"{notebook.name} has no stored figure named {name!r}.")


class Study(SphinxDirective):
    """Takes the names of a notebook and of one of its figures. The content is the finding."""

    required_arguments = 2
    has_content = True

    def run(self) -> list[nodes.Node]:
        study, figure = self.arguments
        notebook = Path(self.env.srcdir, "notebooks", f"{study}.ipynb")
        self.env.note_dependency(str(notebook))
        try:
            png, alt = stored_figure(notebook, figure)
        except (OSError, LookupError) as error:
            raise self.error(str(error)) from error
        link = addnodes.pending_xref(
            "", nodes.inline(), refdomain="std", reftype="doc", reftarget=f"/notebooks/{study}"
        )
        link.attributes |= {"refexplicit": False, "refwarn": True}
        card = nodes.container(classes=["study-card"])
        card += nodes.rubric("", "", link)
        self.state.nested_parse(self.content, self.content_offset, card)
        card += self._image(png, alt)
        return [card]

    def _image(self, png: bytes, alt: str) -> nodes.image:
        # myst-nb gives the figure this very name, so the book holds it once.
        path = Path(self.env.mystnb_config.output_folder, f"{hashlib.sha256(png).hexdigest()}.png")
        write_atomically(path, png)
        width, height = Image.open(io.BytesIO(png)).size
        return nodes.image(
            uri="/" + Path(os.path.relpath(path, self.env.srcdir)).as_posix(),
            alt=alt,
            width=f"{min(75, round(30 * width / height))}%",  # in print, all about equally high
            align="center",
            classes=["no-scaled-link"],
        )


def setup(app: Any) -> dict[str, bool]:
    app.add_directive("study", Study)
    return {"parallel_read_safe": True}
