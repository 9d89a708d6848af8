// Make equations and tables fit the page's width, so that nothing hides behind a scroll bar.
const tooWide = (element) => element.scrollWidth > element.clientWidth + 1;

function fitEquation(equation) {
  equation.dataset.size ??= equation.style.fontSize;
  equation.style.fontSize = equation.dataset.size;
  const block = equation.closest("p, li, td, div");
  const drawing = equation.querySelector("svg");
  // A drawing's size is in ex, which browsers round, so one step may not be enough.
  for (let step = 0; step < 4; step++) {
    const share = block.clientWidth / drawing.getBoundingClientRect().width;
    if (!(share < 0.999)) break; // also when it is folded away, and has no size
    equation.style.fontSize = `${0.98 * share * parseFloat(getComputedStyle(equation).fontSize)}px`;
  }
}

function fitTable(table) {
  table.classList.remove("tight", "tighter", "stacked");
  const hasSentences = [...table.querySelectorAll("td")].some((cell) => cell.textContent.length > 30);
  for (const step of hasSentences ? ["tight"] : ["tight", "tighter"]) if (tooWide(table)) table.classList.add(step);
  if (!tooWide(table)) return;
  table.classList.remove("tight", "tighter");
  table.classList.add("stacked");
  const headings = [];
  for (const row of table.tHead?.rows ?? []) {
    const texts = [...row.cells].flatMap((cell) => Array(cell.colSpan).fill(cell.textContent));
    texts.forEach((text, column) => (headings[column] = `${headings[column] ?? ""} ${text}`.trim()));
  }
  for (const cell of table.querySelectorAll("tbody tr > *")) cell.dataset.heading = headings[cell.cellIndex] ?? "";
}

// Printed columns only line up unwrapped, so they shrink if that leaves them legible.
function fitPrinted(text) {
  text.style = "white-space: pre; overflow: auto";
  const size = (parseFloat(getComputedStyle(text).fontSize) * text.clientWidth) / (text.scrollWidth + 24);
  text.style = tooWide(text) && size >= 8.5 ? `font-size: ${size}px` : "";
}

// On a phone a figure keeps a legible size and scrolls sideways. Say so, and offer the whole.
function offerWhole(figure) {
  let button = figure.nextElementSibling;
  if (!button?.matches(".swipe")) {
    button = figure.insertAdjacentElement("afterend", document.createElement("button"));
    button.className = "swipe";
    button.onclick = () => (figure.classList.toggle("whole"), offerWhole(figure));
  }
  const whole = figure.classList.contains("whole");
  button.textContent = whole ? "Enlarge the figure" : "Swipe the figure sideways, or tap here to see it whole";
  button.hidden = !whole && !tooWide(figure);
}

function fit() {
  document.querySelectorAll(".figure").forEach(offerWhole);
  document.querySelectorAll(".output > pre.printed").forEach(fitPrinted);
  document.querySelectorAll("main table").forEach(fitTable);
  document.querySelectorAll("mjx-container").forEach(fitEquation);
}

window.MathJax = {
  tex: { inlineMath: [["$", "$"]] },
  options: { enableMenu: false },
  startup: { pageReady: () => MathJax.startup.defaultPageReady().then(fit) },
};
let fitted = innerWidth; // a phone also reports a resize when its address bar slides away
addEventListener("resize", () => innerWidth !== fitted && ((fitted = innerWidth), fit()));
addEventListener("load", () => document.querySelectorAll(".figure").forEach(offerWhole));
addEventListener("toggle", (event) => event.target.matches("details") && fit(), true);
addEventListener("click", (event) => event.target.closest("#menu:popover-open a")?.closest("#menu").hidePopover());
