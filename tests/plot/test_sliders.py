import json
import re
from base64 import b64decode, b64encode
from io import BytesIO

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

import ftslib as fts


def line(figure, slope):
    figure.subplots().plot([0, 1], [0, slope])
    return f"slope {slope}"


def slide(draw=line, values=(1, 2, 3000), start=2, label="Slope", alt="A line"):
    return fts.plot.slider(draw, values, start=start, label=label, alt=alt, figsize=(3, 2))


def frames(output):
    return json.loads(re.search(r'json">(.*?)</script>', output._repr_html_())[1])


def pictures(output):
    still = re.search(r'src="(.*?)"', output._repr_html_())[1]
    files = [b64decode((url or still).split(",")[1]) for url in frames(output)["images"]]
    return [np.asarray(Image.open(BytesIO(file)).convert("RGB"), dtype=int) for file in files]


def test_each_value_has_its_frame_and_readout_in_order():
    output = slide(values=[1, 2, 3])
    assert frames(output)["readouts"] == ["slope 1", "slope 2", "slope 3"]
    assert frames(output)["start"] == 1
    assert "<p>slope 2</p>" in output._repr_html_()
    is_blue = [picture[..., 2] - picture[..., 0] > 80 for picture in pictures(output)]
    top_rows = [np.argwhere(mask)[:, 0].min() for mask in is_blue]
    assert top_rows[0] > top_rows[1] > top_rows[2]


@pytest.mark.parametrize("is_inverted", [False, True])
def test_the_axes_hold_every_frame_and_stay_in_place(is_inverted):
    panels = []

    def draw(figure, slope):
        readout = line(figure, slope)
        figure.axes[0].yaxis.set_inverted(is_inverted)
        figure.axes[0].set_title("\n".join(str(slope)))  # would move the axes
        panels.extend(figure.axes)
        return readout

    slide(draw)
    (limits,) = {ax.get_ylim() for ax in panels}
    assert min(limits) < 0 < 3000 < max(limits)
    assert panels[0].yaxis_inverted() == is_inverted
    assert len({ax.get_position().bounds for ax in panels}) == 1


def test_the_still_is_a_png_of_the_start_and_no_figure_is_left_open():
    before = plt.get_fignums()
    stills = [slide(values=v, start=s)._repr_png_() for v, s in [([1, 2], 2), ([2, 1], 2)]]
    assert Image.open(BytesIO(stills[0])).format == "PNG"
    assert stills[0] == stills[1] != slide(values=[1, 2], start=1)._repr_png_()
    assert plt.get_fignums() == before


def test_text_stays_text():
    text = '"></script><b>$x^$'
    output = slide(lambda figure, slope: line(figure, slope) + text, label=text, alt=text)
    assert "<b>" not in output._repr_html_()
    assert frames(output)["label"] == text


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"values": [2]}, ValueError, "at least two"),
        ({"start": 5}, ValueError, "one of the values"),
        ({"draw": lambda figure, value: figure.subplots()}, TypeError, "readout"),
        ({"draw": lambda figure, value: "nothing drawn"}, ValueError, "add axes"),
    ],
)
def test_bad_input_is_named(arguments, error, message):
    with pytest.raises(error, match=message):
        slide(**arguments)


def test_a_notebook_gets_the_still_and_a_slide_shows_it():
    formatters = pytest.importorskip("IPython.core.formatters")
    slides = pytest.importorskip("scripts.course.slides")
    from nbformat import v4

    output = slide()
    data, _ = formatters.DisplayFormatter().format(output)
    assert data["text/html"].count("<img") == 1
    assert "<input" not in data["text/html"]

    assert "image/png" in data
    data["image/png"] = b64encode(output._repr_png_()).decode()
    title = v4.new_markdown_cell("# Title", metadata={"role": "text"})
    cell = v4.new_code_cell(metadata={"role": "code", "caption": "A line."})
    cell.outputs = [v4.new_output("execute_result", data)]
    assert data["image/png"] in slides.deck(v4.new_notebook(cells=[title, cell]))
