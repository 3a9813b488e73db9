"""Moves every slider of the built book, with no network. Run by `make pages`, after `make book`."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
HTML = ROOT / "_build" / "html"
CALLS = {
    chapter.stem: count
    for chapter in sorted(ROOT.glob("book/[0-9]*.md"))
    if (count := chapter.read_text(encoding="utf-8").count("fts.plot.slider("))
}
PHONE = {"viewport": {"width": 390, "height": 800}, "has_touch": True, "is_mobile": True}

each_chapter = pytest.mark.parametrize("chapter", CALLS)


def sliders(context, chapter):
    page = context.new_page()
    page.route("**/tex-*.js", lambda route: route.fulfill(body=""))  # typesetting is slow
    page.goto((HTML / "book" / f"{chapter}.html").as_uri())
    found = page.locator("figure:has(figcaption) div.slider").all()
    assert len(found) == CALLS[chapter]
    return found


def shown(slider):
    """The one picture and the one readout that a reader sees."""
    picture = slider.locator("img:visible")
    assert picture.evaluate("image => image.decode().then(() => image.naturalWidth)")
    assert picture.get_attribute("alt")
    return picture.get_attribute("src"), slider.locator("p:visible").inner_text().strip()


@each_chapter
def test_each_key_press_changes_the_picture_and_the_readout(browser, chapter):
    with browser.new_context(offline=True) as context:
        for slider in sliders(context, chapter):
            control = slider.get_by_role("slider", name=slider.locator("label").inner_text())
            stops, frames, heights = int(control.get_attribute("max")) + 1, [], set()
            for key in ["Home"] + ["ArrowRight"] * (stops - 1):
                control.press(key)
                frames.append(shown(slider))
                heights.add(round(slider.bounding_box()["height"]))
                assert control.get_attribute("aria-valuetext") == frames[-1][1]
            pictures, readouts = map(set, zip(*frames, strict=True))
            assert len(pictures) == len(readouts) == stops > 1
            assert len(heights) == 1, "The page must not jump."


@each_chapter
def test_a_finger_moves_it_on_a_phone_and_print_shows_the_still(browser, chapter):
    with browser.new_context(offline=True, color_scheme="dark", **PHONE) as context:
        for slider in sliders(context, chapter):
            still, control = shown(slider), slider.get_by_role("slider")
            box = control.bounding_box()
            assert box["height"] >= 44
            for part in (box, slider.locator("img:visible").bounding_box()):
                assert 0 <= part["x"] < part["x"] + part["width"] <= PHONE["viewport"]["width"]
            ends = []
            for x in (3, box["width"] - 3):
                control.tap(position={"x": x, "y": box["height"] / 2})
                ends.append(shown(slider))
            assert all(left != right for left, right in zip(*ends, strict=True))

            slider.page.emulate_media(media="print")
            assert shown(slider) == still
            assert not control.is_visible()
            slider.page.emulate_media(media="screen")


@each_chapter
def test_without_javascript_there_is_a_still_and_no_dead_control(browser, chapter):
    with browser.new_context(offline=True, java_script_enabled=False) as context:
        for slider in sliders(context, chapter):
            assert slider.locator("img").is_visible()
            assert slider.locator("p").inner_text()
            assert slider.locator("input").count() == 0
