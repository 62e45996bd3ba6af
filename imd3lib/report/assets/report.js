// A module computes its own figure. It is written for anywidget, so a plain object stands in for the model.
for (const el of document.querySelectorAll(".live .module")) {
  const { module, styles, state } = JSON.parse(el.querySelector("script").textContent);
  const model = { get: key => state[key], set: (key, value) => { state[key] = value; }, save_changes() {}, on() {} };
  import("data:text/javascript;charset=utf-8," + encodeURIComponent(module)).then(({ default: widget }) => {
    el.replaceChildren(Object.assign(document.createElement("style"), { textContent: styles }));
    widget.render({ model, el });
  });
}

// The frames of the other live figures were drawn when the report was built; the controls only pick one.
for (const figure of document.querySelectorAll(".live .frames")) {
  const frames = JSON.parse(figure.querySelector("script").textContent);
  const controls = [...figure.querySelectorAll("input, select")];
  const show = () => {
    let index = 0;
    for (const control of controls) {
      const labels = JSON.parse(control.dataset.labels);
      index = index * labels.length + Number(control.value);
      if (control.type === "range") {
        control.nextElementSibling.textContent = labels[control.value];
        control.setAttribute("aria-valuetext", labels[control.value]);
      }
    }
    figure.querySelector("img").src = "data:image/png;base64," + frames[index].png;
    figure.querySelector("p").textContent = figure.querySelector("img").alt = frames[index].sentence;
  };
  figure.addEventListener("input", show);
  show();
}

// On a phone a wide picture is fitted to the screen, so that none of it is hidden. A tap enlarges it.
for (const box of document.querySelectorAll(".wide")) box.onclick = () => box.classList.toggle("enlarged");

// The contents stand open beside a wide page, and fold into a bar above a narrow one.
const contents = document.querySelector("nav details");
const wide = matchMedia("(min-width: 68rem)");
const fold = () => { contents.open = wide.matches; };
wide.addEventListener("change", fold);
contents.addEventListener("click", event => event.target.closest("a") && fold());
fold();

// The contents mark the chapter that is being read, and list the parts of that one only.
const chapters = [...contents.querySelectorAll(":scope > ul > li")];
const mark = () => {
  const top = item => document.getElementById(item.firstElementChild.hash.slice(1)).getBoundingClientRect().top;
  const current = chapters.findLast(item => top(item) < innerHeight / 3) ?? chapters[0];
  for (const item of chapters) item.classList.toggle("current", item === current);
};
addEventListener("scroll", mark, { passive: true });
mark();

// An equation that is too wide shrinks while it can still be read. Beyond that it scrolls, with a shadow as a cue.
const LEAST_SCALE = 0.72;
const fit = () => {
  for (const box of document.querySelectorAll(".equation > :first-child")) {
    box.style.fontSize = "";
    const scale = box.clientWidth / box.scrollWidth;
    if (scale < 1) box.style.fontSize = Math.max(LEAST_SCALE, scale - 0.02) + "em";
  }
};
addEventListener("resize", fit);
document.fonts.ready.then(fit);
