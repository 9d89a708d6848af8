// Start watching an explorer. After a control has moved, `root.outcome(seconds)` reports what happened.
async (root) => {
  const image = root.querySelector("img");
  const nextFrame = () => new Promise(requestAnimationFrame);
  const caption = () => root.querySelector(".sparsebci-caption").innerText;
  const edges = () => {
    const outer = root.getBoundingClientRect(), inner = image.getBoundingClientRect();
    return [outer.top, outer.height, inner.top, inner.width, inner.height];
  };
  const pixels = () => {
    const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight).getContext("2d");
    canvas.drawImage(image, 0, 0);
    return new Uint32Array(canvas.getImageData(0, 0, image.naturalWidth, image.naturalHeight).data.buffer);
  };

  await image.decode();
  // JupyterLab lays cells out as they come into view, so scroll until the place is steady.
  for (let steady = 0, tries = 0; steady < 5 && tries < 200; tries++) {
    const top = root.getBoundingClientRect().top;
    root.scrollIntoView({ block: "center", behavior: "instant" });
    await nextFrame();
    steady = Math.abs(root.getBoundingClientRect().top - top) < 1 ? steady + 1 : 0;
  }

  const before = { pixels: pixels(), caption: caption(), edges: edges() };
  const watching = new AbortController(), options = { capture: true, signal: watching.signal };
  let released = performance.now(), shown = null, jump = 0;
  document.addEventListener("pointerup", (event) => (released = event.timeStamp), options);
  image.addEventListener("load", () => nextFrame().then(() => (shown = performance.now())), options);
  (async () => {
    for (; !watching.signal.aborted; await nextFrame())
      jump = Math.max(jump, ...edges().map((edge, i) => Math.abs(edge - before.edges[i])));
  })();

  root.outcome = async (seconds) => {
    const waitFor = async (done, milliseconds) => {
      for (const end = performance.now() + milliseconds; !done() && performance.now() < end; ) await nextFrame();
    };
    await waitFor(() => shown !== null || caption().startsWith("Error"), 1000 * seconds);
    await waitFor(() => caption() !== before.caption, 2000); // it travels in a message of its own
    await image.decode();
    await nextFrame();
    watching.abort();
    return {
      milliseconds: shown === null ? null : shown - released,
      picture_changed: pixels().some((value, i) => value !== before.pixels[i]),
      caption_changed: caption() !== before.caption,
      caption: caption(),
      jump,
    };
  };
};
