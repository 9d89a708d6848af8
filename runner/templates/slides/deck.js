// Start reveal.js once the equations are drawn, and make each slide's content fit.
const LARGEST_TEXT = 38;
const LARGEST_CAPTION = 30; // on a slide with a picture
const SMALLEST_TEXT = 12;
const PICTURE_SHARE = 0.85; // text shrinks before a picture falls below this share of its own size
const TALLEST_PICTURE = 520; // but a picture never claims more pixels than these

/** @param {HTMLElement} body The content of one slide. */
function fit(body) {
  const claim = (box, height) => (box.style.minHeight = `${Math.min(PICTURE_SHARE * height, TALLEST_PICTURE)}px`);
  const frames = [...body.querySelectorAll("iframe")].filter((frame) => frame.contentDocument?.body);
  for (const picture of body.querySelectorAll(".picture img")) claim(picture.parentElement, picture.naturalHeight);
  for (const frame of frames) {
    frame.style.height = `${frame.contentDocument.body.offsetHeight}px`;
    frame.style.scale = 0.01; // out of the way while the text is fitted
    claim(frame.parentElement, frame.offsetHeight);
  }
  const largest = body.querySelector(".picture, .live") ? LARGEST_CAPTION : LARGEST_TEXT;
  for (let size = largest; size >= SMALLEST_TEXT; size--) {
    body.style.fontSize = `${size}px`;
    const tooWide = [...body.children].some((part) => part.scrollWidth > part.clientWidth + 1);
    if (body.scrollHeight <= body.clientHeight && !tooWide) break;
  }
  for (const frame of frames) {
    const room = frame.parentElement;
    frame.style.scale = Math.min(room.clientWidth / frame.offsetWidth, room.clientHeight / frame.offsetHeight);
  }
}

/** @param {HTMLIFrameElement} frame Holds a toy, an explorer or a replay. */
function watch(frame) {
  const inner = frame.contentDocument;
  if (!inner?.body) return;
  new frame.contentWindow.ResizeObserver(() => fit(frame.closest(".body"))).observe(inner.body);
  // A presenter's clicker sends these keys, and must work while a slider has the focus.
  frame.contentWindow.addEventListener(
    "keydown",
    (event) => {
      const turn = { PageDown: Reveal.next, PageUp: Reveal.prev }[event.key];
      if (!turn) return;
      event.preventDefault();
      event.stopImmediatePropagation();
      turn();
    },
    true,
  );
}

async function start() {
  const bodies = [...document.querySelectorAll(".body")];
  const frames = [...document.querySelectorAll("iframe")];
  // reveal.js would show only the first of a slide's notes.
  for (const body of bodies) {
    const [first, ...others] = body.querySelectorAll("aside.notes");
    for (const other of others) first.append(...other.childNodes), other.remove();
    if (first) body.after(first);
  }
  if (document.readyState !== "complete") await new Promise((done) => addEventListener("load", done));
  for (const frame of frames) watch(frame), frame.addEventListener("load", () => watch(frame));
  addEventListener("toggle", (event) => fit(event.target.closest(".body")), true);

  Reveal.on("slidechanged", () => document.activeElement.matches("iframe") && window.focus());
  await Reveal.initialize({
    width: 1280,
    height: 720,
    margin: 0,
    maxScale: 4,
    center: false,
    controls: false,
    hash: true,
    slideNumber: "c/t",
    transition: "none",
    viewDistance: bodies.length, // a slide that is not laid out cannot be fitted
    mobileViewDistance: bodies.length,
    scrollActivationWidth: null,
    pdfMaxPagesPerSlide: 1,
    pdfSeparateFragments: false,
    plugins: [RevealNotes],
  });
  if (Reveal.isPrintView()) await new Promise((done) => Reveal.on("pdf-ready", done));
  bodies.forEach(fit);
  document.body.dataset.fitted = "";
}

window.MathJax = {
  tex: { inlineMath: [["$", "$"]] },
  // A copy for screen readers would count as content that does not fit. The speaker's window has no shared fonts.
  options: { enableMenu: false, enableAssistiveMml: false, menuOptions: { settings: { assistiveMml: false } } },
  svg: { fontCache: "none" },
  startup: { pageReady: () => MathJax.startup.defaultPageReady().then(start) },
};
