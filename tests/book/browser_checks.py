"""Opens every built page in a browser with no network. Run by `make pages`, after `make book`."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from playwright.sync_api import expect

HTML = Path(__file__).parents[2] / "_build" / "html"
PAGES = sorted(path for part in ("book", "notebooks") for path in (HTML / part).rglob("*.html"))
PHONE, DESKTOP = {"width": 390, "height": 800}, {"width": 1280, "height": 800}
MOST_BYTES = 3_000_000

INSPECT = r"""() => {
    const all = (selector) => [...document.querySelectorAll(selector)];
    const prose = document.querySelector("article").cloneNode(true);
    prose.querySelectorAll("pre, code, mjx-container, script, style").forEach((node) => node.remove());
    return {
        "unrendered maths": [
            ...all(".math").filter((node) => !node.querySelector("mjx-container")),
            ...all("mjx-merror, mjx-assistive-mml [mathcolor=red]"),
        ].map((node) => node.textContent),
        "raw markup": prose.textContent.match(/.{0,30}(\\[a-zA-Z]{2,}|\$\$|\{[a-z:]+\}`|``).{0,30}/g) ?? [],
        "missing image": all("img").filter((image) => !image.naturalWidth).map((image) => image.src),
        "no alt text": all("article img").filter((image) => /^$|\.png$/.test(image.alt)).map((image) => image.src),
        "no caption": all("article img").filter((image) => !image.closest(".study-card") && !image.closest("figure")?.querySelector("figcaption")).map((image) => image.src),
        "warning in output": all(".output.stderr, .output.traceback").map((node) => node.textContent),
    };
}"""

UNFOLD = """() => {
    document.querySelectorAll("article details").forEach((node) => (node.open = true));
    document.querySelectorAll(".toggle-hidden").forEach((node) => node.classList.remove("toggle-hidden"));
}"""

# Whatever hides part of its content. On a phone, all but code may scroll if it says so.
CLIPPED = """async (mayScroll) => {
    // The sidebars slide after a resize, and tables are fitted a frame after each step of that.
    const sliding = () => document.getAnimations().some((each) => each instanceof CSSTransition);
    for (let calm = 0; calm < 4; calm = sliding() ? 0 : calm + 1) await new Promise(requestAnimationFrame);
    const hides = (node, style = getComputedStyle(node)) =>
        style.overflowX != "visible" && node.clientWidth > 1 && node.scrollWidth > node.clientWidth + 2;
    const excused = (node) =>
        mayScroll && /auto|scroll/.test(getComputedStyle(node).overflowX)
        && getComputedStyle(node, "::before").content.includes("scroll")
        && (node.closest(".cell_output") || !node.closest(".highlight"));
    return [...document.querySelectorAll("article, article :not(mjx-container *, .code-line *)")]
        .filter((node) => hides(node) && !excused(node))
        .map((node) => `${node.scrollWidth} px in ${node.clientWidth}: ${node.textContent.replace(/\\s+/g, " ").slice(0, 70)}`);
}"""


@cache
def anchors(path):
    return set(re.findall(r'\bid="([^"]+)"', path.read_text(encoding="utf-8")))


def file_of(url):
    return Path(unquote(urlsplit(url).path))


def is_broken(link):
    parts, path = urlsplit(link), file_of(link)
    if parts.scheme != "file":
        return False
    return not path.exists() or bool(
        parts.fragment and unquote(parts.fragment) not in anchors(path)
    )


def weight(requests):
    files = {file_of(url) for url in requests if url.startswith("file:")}
    return sum(path.stat().st_size for path in files if path.exists())


def problems(browser, path):
    found, requests = {"console error": []}, []
    with browser.new_context(offline=True, viewport=PHONE) as context:
        page = context.new_page()
        page.on("pageerror", lambda error: found["console error"].append(str(error)))
        page.on("console", lambda m: m.type == "error" and found["console error"].append(m.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(path.as_uri())
        page.evaluate("async () => { await window.MathJax?.startup?.promise; }")
        found |= page.evaluate(INSPECT)
        links = set(page.evaluate("[...document.links].map((link) => link.href)"))
        found["broken link"] = list(filter(is_broken, links))
        page.evaluate(UNFOLD)
        page.evaluate("document.body.offsetWidth, document.fonts.ready.then(() => {})")
        for name, screen in (("phone", PHONE), ("desktop", DESKTOP)):
            page.set_viewport_size(screen)
            found[f"clipped on a {name}"] = page.evaluate(CLIPPED, screen is PHONE)
            width = page.evaluate("document.documentElement.scrollWidth")
            found[f"wider than a {name}"] = width > screen["width"] + 2
    found["network request"] = [url for url in requests if url.startswith("http")]
    found["too many bytes"] = weight(requests) > MOST_BYTES and weight(requests)
    return {kind: cases for kind, cases in found.items() if cases}


def test_the_book_is_built():
    assert PAGES, "Run `make book` first."


@pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(HTML)))
def test_page(browser, path):
    assert problems(browser, path) == {}


@pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(HTML)))
def test_a_page_with_code_offers_a_notebook(path):
    html = path.read_text(encoding="utf-8")
    assert ('class="cell ' in html) == bool(re.search(r'href="[^"]*_sources/[^"]*\.ipynb"', html))


def test_a_faulty_page_is_caught(browser, tmp_path):
    page = tmp_path / "faulty.html"
    page.write_text(
        r'<article><span class="math">\(\alpha\)</span><img src="gone.png">'
        '<a href="#nowhere">link</a><script>oops()</script></article>'
    )
    expected = {"unrendered maths", "raw markup", "missing image", "broken link", "console error"}
    assert expected <= set(problems(browser, page))


WIDE = "x" * 300


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (f'<div class="highlight"><pre class="says">{WIDE}</pre></div>', {"phone", "desktop"}),
        (f"<div class=box><table><td>{WIDE}</table></div>", {"phone", "desktop"}),
        (f"<div class=box><table><td>{WIDE[:80]}</table></div>", {"phone"}),
        (f'<div class="box says"><table><td>{WIDE}</table></div>', {"desktop"}),
        (f'<div class="says" style="overflow: hidden">{WIDE}</div>', {"phone", "desktop"}),
        (f"<details><summary>Solution</summary><pre>{WIDE}</pre></details>", {"phone", "desktop"}),
    ],
    ids=["code", "table", "table that fits a desktop", "table that says so", "hidden", "folded"],
)
def test_clipping_is_caught(browser, tmp_path, body, expected):
    page = tmp_path / "clipped.html"
    style = 'pre, .box {overflow-x: auto} .says::before {content: "scroll"}'
    page.write_text(f"<style>{style}</style><article>{body}</article>")
    assert set(problems(browser, page)) == {f"clipped on a {screen}" for screen in expected}


def test_a_heavy_page_is_caught(browser, tmp_path):
    for name in ("a.js", "b.css", "c.woff2"):
        (tmp_path / name).write_text(" " * 800_000)
    page = tmp_path / "heavy.html"
    page.write_text(
        '<script src="a.js"></script><link rel="stylesheet" href="b.css">'
        "<style>@font-face {font-family: c; src: url(c.woff2)} article {font-family: c}</style>"
        f"<article>Text{' ' * 800_000}</article>"
    )
    assert problems(browser, page)["too many bytes"] > 3_200_000


def test_wrapped_code_is_copied_as_written(browser):
    with browser.new_context(viewport=PHONE, permissions=["clipboard-read"]) as context:
        page = context.new_page()
        page.goto((HTML / "notebooks" / "graz.html").as_uri())
        cell = page.locator(".tag_parameters")
        cell.locator(".copybtn").click(force=True)
        copied = page.evaluate("navigator.clipboard.readText()")
    cells = nbformat.read(HTML.parents[1] / "notebooks" / "graz.ipynb", 4).cells
    assert [copied] == [c.source for c in cells if "parameters" in c.metadata.get("tags", [])]


def test_the_search_finds_a_study(browser):
    with browser.new_context(offline=True, viewport=DESKTOP) as context:
        page = context.new_page()
        page.goto((HTML / "book" / "index.html").as_uri())
        page.keyboard.press("Control+k")
        page.keyboard.type("Euribor\n")
        expect(page.locator("#search-results a[href*='notebooks/euribor']").first).to_be_visible()


@pytest.mark.parametrize("path", sorted(HTML.glob("notebooks/*.html")), ids=lambda path: path.stem)
def test_the_sections_of_a_study_are_numbered(path):
    sections = re.findall(r"<h2>.*headerlink", path.read_text(encoding="utf-8"))
    assert sections
    assert all(re.match(r'<h2><span class="section-number">(\d+\.){3} ', h) for h in sections)
