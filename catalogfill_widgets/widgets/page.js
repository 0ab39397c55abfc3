// What ipywidgets and bqplot leave undone in the page: buttons inside sentences, enlarging a plot,
// its size in pixels, its keys, where a gesture begins, and the names that a screen reader speaks.

const SETTLE_MS = 40;
const NEWS = "image, select, input, .noUi-handle, .jupyter-widgets";
const KEYS = /^(Arrow.*|Delete|Backspace|Enter|[nNpP ])$/;
const ACTING_KEYS = /^(Arrow.*|Page.*|Home|End|Delete|Backspace|Enter|Tab)$/;

const cardId = (card) => [...card.classList].find((name) => name.startsWith("cf-id-"));

// The top layer is the one place that a notebook's scrolling boxes do not clip.
function enlarge(card) {
  const large = card.closest(".cf-large");
  if (large) return large.hidePopover();
  const hasStrip = card.nextElementSibling?.matches(".cf-strip");
  const shown = hasStrip ? card.parentElement : card;
  const standIn = document.createElement("div");
  standIn.style.flex = getComputedStyle(shown).flex;
  shown.before(standIn);
  shown.classList.add("cf-large");
  shown.popover = "auto";
  shown.dataset.lmSuppressShortcuts = "";
  shown.showPopover();
  shown.addEventListener("beforetoggle", () => setTimeout(() => {
    standIn.remove();
    shown.classList.remove("cf-large");
    shown.popover = null;
    card.querySelector(".cf-enlarge").focus({ preventScroll: true });
  }), { once: true });
}

function nameControls(panel) {
  for (const control of panel.querySelectorAll(":is(select, input, .noUi-handle):not([aria-label])")) {
    const widget = control.closest(".cf-slider") ?? control.closest(".jupyter-widgets");
    const label = widget.querySelector("label")?.textContent.trim();
    const name = label || control.closest("[title]")?.title || widget.querySelector("[title]")?.title;
    if (name) control.setAttribute("aria-label", name);
    // ipywidgets 7 gives a tooltip to the label alone.
    const own = control.closest(".jupyter-widgets");
    own.title ||= own.querySelector("label")?.title ?? "";
  }
  for (const button of panel.querySelectorAll("button[title]:not([aria-label])")) {
    if (/^\P{L}+$/u.test(button.textContent)) button.setAttribute("aria-label", button.title);
  }
  for (const live of panel.querySelectorAll(":is(.cf-answer-lines, .cf-finding, .cf-notice, .cf-spoken):not([role])")) {
    live.setAttribute("role", "status");
  }
}

function namePlot(card) {
  const figure = card.querySelector(".bqplot.figure");
  const words = [".cf-heading b", ".cf-about", ".cf-hint", ".cf-spoken"].map((part) => card.querySelector(part));
  const hasKeys = card.matches(".cf-keys");
  figure.setAttribute("aria-label", words.map((part) => part?.textContent).filter(Boolean).join(". "));
  figure.setAttribute("role", hasKeys ? "application" : "img");
  if (hasKeys) {
    figure.tabIndex = 0;
    figure.dataset.lmSuppressShortcuts = "";
  }
}

function serve(panel, model) {
  // Panels nest, and each serves the elements that are nearest to it.
  const isOwn = (element) => element?.closest(".cf-panel") === panel;
  const stop = new AbortController();
  // On the way down, since a text box lets no key back up.
  const options = { capture: true, signal: stop.signal };
  const listen = (type, act) => panel.addEventListener(type, act, options);

  // Panels inside this one share its gestures, and its sentences.
  if (!panel.parentElement?.closest(".cf-panel")) {
    listen("pointerdown", () => model.send({ press: true }));
    // A key that is held is one gesture, and the letters typed into a box are none.
    listen("keydown", ({ key, repeat }) => ACTING_KEYS.test(key) && !repeat && model.send({ press: true }));
    stop.signal.addEventListener("abort", tendSentences(panel));
  }
  listen("click", ({ target }) => {
    if (!isOwn(target)) return;
    if (target.matches(".cf-advice")) model.send({ changes: JSON.parse(target.dataset.changes) });
    if (target.matches(".cf-enlarge")) enlarge(target.closest(".cf-card"));
  });
  listen("keydown", (event) => {
    const { target, key, shiftKey } = event;
    if (!isOwn(target) || event.ctrlKey || event.metaKey || event.altKey) return;
    if (target.matches(".cf-keys .bqplot.figure") && KEYS.test(key)) {
      event.preventDefault();
      model.send({ card: cardId(target.closest(".cf-card")), key, shift: shiftKey });
    } else if (key === "Enter" && target.matches(".cf-submits input")) {
      // The typed text must reach the kernel before the click does.
      setTimeout(() => target.closest(".cf-submits").querySelector("button").click(), SETTLE_MS);
    }
  });
  listen("focusout", ({ target, relatedTarget }) => {
    const parts = ".cf-keys .bqplot.figure, .cf-vertex input";
    const stays = relatedTarget?.matches(parts) && relatedTarget.closest(".cf-card").contains(target);
    if (isOwn(target) && target.matches(parts) && !stays) {
      model.send({ card: cardId(target.closest(".cf-card")), key: "Blur", shift: false });
    }
  });

  // A raster is the first mark of its figure, so a new one means a new view that is ready.
  const seen = new WeakSet();
  const resized = new Set();
  let timer = null;
  const reviewSoon = () => { timer ??= setTimeout(review, SETTLE_MS); };
  const sizes = new ResizeObserver((entries) => {
    for (const { target } of entries) resized.add(target);
    reviewSoon();
  });

  function review() {
    timer = null;
    const plots = [];
    for (const raster of panel.querySelectorAll(".cf-plot image")) {
      const figure = raster.closest(".bqplot.figure");
      const isNew = !seen.has(raster);
      if (!isOwn(figure) || !(isNew || resized.has(figure))) continue;
      sizes.observe(figure);
      if (!figure.clientWidth) continue;
      const card = figure.closest(".cf-card");
      plots.push({ card: cardId(card), size: [figure.clientWidth, figure.clientHeight], is_new: isNew });
      seen.add(raster);
      namePlot(card);
    }
    resized.clear();
    if (plots.length) model.send({ plots });
    nameControls(panel);
  }

  const changes = new MutationObserver((records) => {
    // A drag changes curves and sentences many times a second, and none of that needs a review.
    const isNews = (node) => node.matches?.(NEWS) || node.querySelector?.(NEWS);
    if (records.some(({ addedNodes }) => [...addedNodes].some(isNews))) reviewSoon();
  });
  changes.observe(panel, { childList: true, subtree: true });
  reviewSoon();
  return () => {
    stop.abort();
    changes.disconnect();
    sizes.disconnect();
    clearTimeout(timer);
  };
}

function render({ model, el }) {
  let timer;
  let end = () => clearTimeout(timer);
  // A view is rendered before it is put into its panel.
  (function begin() {
    const panel = el.closest(".cf-panel");
    if (panel) end = serve(panel, model);
    else timer = setTimeout(begin, SETTLE_MS);
  })();
  return () => end();
}

// frames.js and sentences.js come first in this module.
export default { initialize, render };
