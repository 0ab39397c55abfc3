// A list of sequences to click, with a box that searches it.

function render({ model, el }) {
  const search = Object.assign(document.createElement("input"), {
    type: "search", placeholder: "Find a town or a year", ariaLabel: "Find a sequence",
  });
  const [head, list] = ["cf-sequence-head", "cf-sequence-list"].map((className) =>
    Object.assign(document.createElement("div"), { className }),
  );
  const fill = (line, cells) => {
    for (const textContent of cells) line.append(Object.assign(document.createElement("span"), { textContent }));
    return line;
  };
  el.append(search, fill(head, ["", "M", "Near", "Date", "Events"]), list);

  // The kernel searches, since it knows every town near each sequence.
  function filter({ search: text, found }) {
    if (text !== search.value) return;
    const towns = new Map(found);
    [...list.children].forEach((line, index) => {
      line.hidden = !towns.has(index);
      line.dataset.town = towns.get(index) ?? "";
    });
    list.classList.toggle("cf-none-found", !found.length);
  }
  function mark() {
    [...list.children].forEach((line, index) => (line.ariaPressed = index === model.get("picked")));
    const line = list.children[model.get("picked")];
    const isInSight = (top) => top >= list.scrollTop && top < list.scrollTop + list.clientHeight - 15;
    if (line && !isInSight(line.offsetTop)) list.scrollTop = line.offsetTop - 40;
  }
  function build() {
    const lines = model.get("rows").map(({ cells, tip }, index) => {
      const onclick = () => model.send({ index });
      return fill(Object.assign(document.createElement("button"), { title: tip, onclick }), cells);
    });
    list.replaceChildren(...lines);
    list.classList.remove("cf-none-found");
    el.style.setProperty("--cf-digits", String(lines.length).length);
    search.value = "";
    mark();
  }
  search.oninput = () => model.send({ search: search.value });
  model.on("msg:custom", filter);
  model.on("change:rows", build);
  model.on("change:picked", mark);
  build();
}

export default { render };
