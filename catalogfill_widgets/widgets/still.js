// While the panel is live, its static copy is hidden. In JupyterLab it is also taken out of the
// page, so that no sentence is there twice. The notebook keeps it all the same.
function render({ model, el }) {
  const selector = `.${model.get("name")}`;
  el.append(Object.assign(document.createElement("style"), { textContent: `${selector} { display: none; }` }));
  let outputs, timer;
  const empty = () => outputs.querySelector(selector)?.replaceChildren();
  const changes = new MutationObserver(empty);
  // A view is rendered before it is put into the page.
  (function begin() {
    if (!el.isConnected) timer = setTimeout(begin, 40);
    else if ((outputs = el.closest(".jp-OutputArea"))) {
      changes.observe(outputs, { childList: true, subtree: true });
      empty();
    }
  })();
  return () => {
    clearTimeout(timer);
    changes.disconnect();
  };
}

export default { render };
