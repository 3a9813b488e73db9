// A table, formula or output that is wider than the page shrinks to fit, if it stays legible.
// Otherwise it scrolls, and book.css says so.
addEventListener("load", async () => {
  const [SMALLEST_SCALE, SMALLEST_FONT] = [0.76, 10.4]; // the font in pixels
  const BOXES =
    "article :is(.pst-scrollable-table-container, .output.text_html, .scoreboard details, " +
    ".cell_output .highlight pre, div.math mjx-container, span.math)";
  const overflows = (box) => box.scrollWidth > box.clientWidth + 1;

  function fit(box) {
    box.classList.remove("shrunk", "scrolls-sideways");
    if (!overflows(box)) return;
    const font = parseFloat(getComputedStyle(box.querySelector("table") ?? box).fontSize);
    box.classList.add("shrunk");
    for (let scale = 0.97; scale >= Math.max(SMALLEST_SCALE, SMALLEST_FONT / font); scale -= 0.02) {
      box.style.setProperty("--scale", scale);
      if (!overflows(box)) return;
    }
    box.classList.replace("shrunk", "scrolls-sideways");
  }

  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  const observer = new ResizeObserver((changes) =>
    requestAnimationFrame(() => changes.forEach(({ target }) => fit(target))),
  );
  document.querySelectorAll(BOXES).forEach((box) => observer.observe(box));
});
