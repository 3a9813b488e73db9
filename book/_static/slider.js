// Adds a control to each output of ftslib.plot.slider. Without this script the still remains.
document.addEventListener("DOMContentLoaded", () => {
  const element = (tag, properties) => Object.assign(document.createElement(tag), properties);

  document.querySelectorAll("div.slider").forEach((slider, number) => {
    const { label, start, images, readouts } = JSON.parse(slider.querySelector("script").text);
    const still = slider.querySelector("img");
    const id = `slider-${number}`;
    const picture = element("img", { alt: still.alt });
    const input = element("input", { id, type: "range", max: images.length - 1, value: start });
    // A screen reader hears the readout as the input's value, and should not hear it twice.
    const lines = readouts.map((textContent) => element("span", { textContent }));
    const readout = element("p", { className: "slider-readout", ariaHidden: "true" });
    readout.append(...lines);

    const show = () => {
      const frame = input.valueAsNumber;
      picture.src = images[frame] || still.src;
      input.setAttribute("aria-valuetext", readouts[frame]);
      lines.forEach((line, index) => line.classList.toggle("current", index === frame));
    };
    input.addEventListener("input", show);
    show();

    const control = element("div", { className: "slider-control" });
    control.append(element("label", { htmlFor: id, textContent: label }), input);
    const live = element("div", { className: "slider-live" });
    live.append(picture, control, readout);
    slider.prepend(live);
  });
});
