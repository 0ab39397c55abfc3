// Keeps a panel's sentences in sight: each error is said once, and its warnings are gathered at the top.

const GATHER_MS = 150;
// These stand at the top already, or are out of date.
const NOT_GATHERED = ".cf-answer, .cf-notice, .cf-finding, .cf-drawer, .cf-stale, .cf-gathered";

const isLaidOut = (element) => element.getClientRects().length > 0;

// One cause, such as an empty selection, fails many cards at once. The first in sight says why.
function sayOnce(panel) {
  const said = new Set();
  for (const line of panel.querySelectorAll(".cf-message p")) {
    if (!isLaidOut(line.parentElement)) continue;
    line.hidden = said.has(line.textContent);
    said.add(line.textContent);
  }
}

// A warning stands by its result, which in a small window may be below the fold.
function gatherWarnings(panel, box) {
  const lines = [...panel.querySelectorAll(".widget-html p.cf-warning")].filter(
    (line) => !line.closest(NOT_GATHERED) && isLaidOut(line.closest(".widget-html")),
  );
  const distinct = [...new Map(lines.map((line) => [line.textContent, line])).values()];
  const words = distinct.map((line) => line.textContent).join();
  const bar = panel.querySelector(":scope > .widget-tab > :first-child");
  const tabsEnd = bar?.querySelector("li:last-child")?.getBoundingClientRect().right;
  const frame = panel.getBoundingClientRect();
  box.style.top = `${bar ? bar.getBoundingClientRect().top - frame.top : 0}px`;
  box.style.maxWidth = tabsEnd ? `${frame.right - tabsEnd - 12}px` : "3.5em";
  if (!box.isConnected) panel.append(box);
  if (words === box.dataset.words) return;
  box.dataset.words = words;
  box.hidden = !distinct.length;
  box.open &&= !box.hidden;
  const first = distinct[0]?.querySelector("span")?.textContent ?? "";
  box.firstChild.textContent = `⚠ ${distinct.length > 1 || !bar ? `${distinct.length} · ` : ""}${first}`;
  box.lastChild.replaceChildren(...distinct.map((line) => line.cloneNode(true)));
}

// A line that must keep its height may be cut short. Pointing at it gives all of it.
function offerWhole({ target }) {
  if (target.matches("p, .cf-reason > span")) target.title = target.scrollWidth > target.clientWidth ? target.textContent : "";
}

function tendSentences(panel) {
  const box = Object.assign(document.createElement("details"), { className: "cf-gathered", hidden: true });
  const summary = Object.assign(document.createElement("summary"), {
    className: "cf-warning", title: "Show or hide the warnings about the results below",
  });
  box.append(summary, document.createElement("div"));
  let timer = null;
  const gatherSoon = () => {
    timer ??= setTimeout(() => { timer = null; gatherWarnings(panel, box); }, GATHER_MS);
  };
  const changes = new MutationObserver(() => { sayOnce(panel); gatherSoon(); });
  changes.observe(panel, { childList: true, subtree: true, attributeFilter: ["class"] });
  const sizes = new ResizeObserver(gatherSoon);
  sizes.observe(panel);
  sayOnce(panel);
  panel.addEventListener("pointerover", offerWhole);
  return () => {
    panel.removeEventListener("pointerover", offerWhole);
    changes.disconnect();
    sizes.disconnect();
    clearTimeout(timer);
    box.remove();
  };
}
