// The map's controls: panning, zooming, drawing an area, pins and the legend.

const REST_MS = 120;
const CLICK_PIXELS = 4;
const NEAR_PIXELS = 9;
const PIN_PIXELS = 17;
const MOST_PINS = 14;
const MOST_HANDLES = 50;
const HINTS = {
  circle: "Drag from the centre outwards.",
  box: "Drag from corner to corner.",
  polygon: "Click each corner, then the first again.",
};
const THEMES = {
  light: { sea: "#e6eff6", land: "#fbfaf6", shore: "#8795a1", shoreAbove: "#22303c66", border: "#c2bdb4", grid: "#0000001c", ink: "#222", faint: "#555", halo: "#ffffffc0" },
  dark: { sea: "#131b23", land: "#26282a", shore: "#697885", shoreAbove: "#dde6ee55", border: "#505050", grid: "#ffffff1c", ink: "#eee", faint: "#bbb", halo: "#111111c0" },
};

function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

function makeButton(text, title, onclick, className = "") {
  return make("button", { title, ariaLabel: title, onclick, className }, text);
}

const apart = ([x, y], [toX, toY]) => Math.hypot(x - toX, y - toY);

class MapView {
  map = new Projection();
  scene = { shores: [], borders: [], towns: [], outline: [], handles: [], shocks: [] };
  id = Math.random().toString(36).slice(2);
  framed = [];
  isMoved = false;
  shape = null; // What the user is about to draw.
  corners = []; // The places marked so far.
  held = null; // The corners of the polygon, while one is dragged.
  pressed = null;
  pointer = null;

  constructor(model, el) {
    this.model = model;
    this.canvas = make("canvas", { tabIndex: 0, role: "application" });
    this.canvas.ariaLabel = `${model.get("label")}. The arrow keys pan, and plus and minus zoom.`;
    this.canvas.dataset.lmSuppressShortcuts = "";
    this.pen = this.canvas.getContext("2d", { willReadFrequently: true });
    this.pins = make("div", { className: "cf-map-pins" });
    this.legend = make("div", { className: "cf-map-legend" });
    this.tip = make("div", { className: "cf-map-tip", hidden: true });
    this.shapeButtons = model.get("shapes").map((shape) => {
      const name = shape[0].toUpperCase() + shape.slice(1);
      const button = makeButton(name, `Select by a ${shape}`, () => {
        this.choose(this.shape === shape ? null : shape);
        this.canvas.focus({ preventScroll: true });
      });
      return Object.assign(button, { value: shape });
    });
    const zoom = make(
      "div",
      { className: "cf-map-zoom" },
      makeButton("+", "Zoom in", () => this.move(() => this.map.zoom(1.6))),
      makeButton("−", "Zoom out", () => this.move(() => this.map.zoom(1 / 1.6))),
      makeButton("⌂", "Back to the whole view", () => this.goHome()),
    );
    const shapes = make("div", {}, ...this.shapeButtons);
    this.tools = make("div", { className: "cf-map-tools" }, shapes, zoom);
    el.append(this.canvas, this.pins, this.legend, this.tools, this.tip);
    this.listen();
  }

  // What the kernel sends.

  takeDots(layer) {
    const { places, tenths, shade, colours } = this.model.get(layer);
    this.scene[layer] = places && {
      places: typed(Float32Array, places),
      tenths: typed(Int8Array, tenths),
      shade: typed(Uint8Array, shade),
      palette: colours.map(channels),
    };
  }

  // Where a polygon can be drawn, its corners can be dragged. A circle has too many to mean that.
  takeOutline() {
    const outline = this.model.get("outline");
    const isEditable = this.model.get("shapes").includes("polygon") && outline.length <= MOST_HANDLES;
    Object.assign(this.scene, { outline, handles: isEditable ? outline : [] });
  }

  takeField() {
    const field = this.model.get("field");
    this.scene.field = field.shade && { picture: fieldPicture(field), bounds: field.bounds };
  }

  // A frame that only shifts a little, as when Mc changes, does not undo the user's zoom.
  takeFrame() {
    const [frame, old] = [this.model.get("frame"), this.framed];
    const slack = 0.15 * Math.max(old[1] - old[0], old[3] - old[2]);
    const isLike = frame.every((edge, side) => Math.abs(edge - old[side]) < slack);
    this.framed = frame;
    if (!isLike || !this.isMoved) this.goHome();
  }

  takeBase({ view, towns }, buffers) {
    if (view !== this.id) return;
    if (towns) this.scene.towns = towns;
    else [this.scene.shores, this.scene.borders] = buffers.map((part) => typed(Float32Array, part));
    this.redraw();
  }

  takePins() {
    const buttons = this.model.get("pins").map(({ label, tip }, pin) => {
      const button = make("button", { ariaLabel: tip, hidden: true }, label);
      button.onclick = () => this.model.send({ pin });
      button.onpointerenter = () => this.say(tip, [button.offsetLeft, button.offsetTop]);
      button.onpointerleave = () => this.say();
      return button;
    });
    this.pins.replaceChildren(...buttons);
    this.say();
  }

  takeLegend() {
    const { model } = this;
    const keys = model.get("legend").map(({ label, colours, ticks }) => {
      const swatch = make("i", {});
      swatch.style.background = ticks.length ? `linear-gradient(90deg, ${colours})` : colours[0];
      if (!ticks.length) return make("span", { className: "cf-key" }, swatch, label);
      const values = make("div", {}, ...ticks.map((tick) => make("span", {}, tick)));
      return make("div", { className: "cf-map-ramp" }, label, swatch, values);
    });
    const entries = model.get("colourings").map((value) =>
      make("option", { value }, value === "plain" ? "Plain" : `By ${value}`),
    );
    const menu = make("select", { title: "What the colours show", ariaLabel: "Colour" }, ...entries);
    menu.value = model.get("colouring");
    menu.onchange = () => model.send({ colouring: menu.value });
    this.legend.replaceChildren(...(entries.length ? [menu] : []), ...keys);
  }

  // The view.

  resize() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    if (!width || !height) return;
    const ratio = Math.min(devicePixelRatio, 2);
    Object.assign(this.map, { width, height });
    Object.assign(this.canvas, { width: width * ratio, height: height * ratio });
    this.pen.scale(ratio, ratio);
    if (this.isMoved) this.move();
    else this.goHome();
    this.draw();
  }

  goHome() {
    if (this.framed.length) this.move(() => this.map.fit(this.framed));
    this.isMoved = false;
  }

  move(change) {
    change?.();
    this.isMoved = true;
    this.redraw();
    clearTimeout(this.resting);
    if (this.map.width === 1) return;
    this.resting = setTimeout(() => {
      this.model.send({ view: this.id, bounds: this.map.bounds(0.6), seen: this.map.bounds() });
    }, REST_MS);
  }

  redraw() {
    this.request ??= requestAnimationFrame(() => {
      this.request = null;
      if (this.map.width > 1) this.draw();
    });
  }

  draw() {
    const theme = THEMES[document.body.dataset.jpThemeLight === "false" ? "dark" : "light"];
    const taken = [this.legend, this.tools].map((box) => [
      box.offsetLeft, box.offsetLeft + box.offsetWidth, 0, box.offsetTop + box.offsetHeight + 6,
    ]);
    taken.push(...this.placePins().map(([x, y]) => [x - 10, x + 10, y - 14, y + 14]));
    const bar = drawMap(this.pen, this.map, theme, this.scene, taken);
    if (this.corners.length) drawOutline(this.pen, this.map, theme, this.sketch());
    this.drawHandles(theme);
    // A canvas is closed to tests and to screen readers, so it says what it shows.
    const handles = this.scene.handles.map((corner) => this.map.point(...corner));
    this.canvas.dataset.shows = JSON.stringify({ bounds: this.map.bounds(), bar, handles });
  }

  placePins() {
    const shown = [];
    this.model.get("pins").forEach(({ longitude, latitude }, index) => {
      const [button, point] = [this.pins.children[index], this.map.point(longitude, latitude)];
      const hasRoom = shown.length < MOST_PINS && shown.every((other) => apart(other, point) > PIN_PIXELS + 9 * (index > 98));
      button.hidden = !(hasRoom && this.map.holds(point));
      if (button.hidden) return;
      shown.push(point);
      Object.assign(button.style, { left: `${point[0]}px`, top: `${point[1]}px` });
    });
    return shown;
  }

  say(text, [x, y] = [0, 0]) {
    Object.assign(this.tip, { hidden: !text, textContent: text ?? "" });
    const left = clamp(x - this.tip.offsetWidth / 2, 2, this.map.width - this.tip.offsetWidth - 2);
    Object.assign(this.tip.style, { left: `${left}px`, top: `${y > 40 ? y - 34 : y + 14}px` });
  }

  // Drawing an area.

  choose(shape) {
    Object.assign(this, { shape, corners: [] });
    for (const button of this.shapeButtons) button.ariaPressed = button.value === shape;
    this.canvas.style.cursor = shape ? "crosshair" : "";
    this.say(HINTS[shape], [this.map.width / 2, this.map.height - 12]);
    this.redraw();
  }

  sketch() {
    const [first, last] = [this.corners[0], this.map.place(this.pointer)];
    if (this.shape === "polygon") return [...this.corners, last];
    if (this.shape === "box") return [first, [first[0], last[1]], last, [last[0], first[1]]];
    const reach = distanceKm(first, last) / KM_PER_DEGREE;
    return Array.from({ length: 60 }, (_, step) => {
      const angle = (step * Math.PI) / 30;
      const north = clamp(first[1] + reach * Math.cos(angle), -89, 89);
      const squeeze = Math.sqrt(Math.cos(north * RADIANS) * Math.cos(first[1] * RADIANS));
      return [first[0] + (reach * Math.sin(angle)) / squeeze, north];
    });
  }

  // No more digits than the mouse can mean, since they go into the user's script.
  tidy = ([east, north]) => {
    const digits = clamp(Math.ceil(Math.log10(this.map.scale)), 1, 6);
    return [+wrap(east).toFixed(digits), +north.toFixed(digits)];
  };

  finish() {
    const { tidy } = this;
    const [first, last] = [this.corners[0], this.map.place(this.pointer)];
    let drawn = { polygon: this.corners.map(tidy) };
    if (this.shape === "circle") {
      drawn = { circle: [...tidy(first), +distanceKm(first, last).toPrecision(3)] };
    } else if (this.shape === "box") {
      const corner = (pick) => tidy([pick(first[0], last[0]), pick(first[1], last[1])]);
      const [[west, south], [east, north]] = [corner(Math.min), corner(Math.max)];
      const isAllRound = Math.abs(first[0] - last[0]) >= 360;
      drawn = { longitude: isAllRound ? [-180, 180] : [west, east], latitude: [south, north] };
    }
    this.choose(null);
    this.model.send({ drawn });
  }

  addCorner() {
    const isAt = ([east, north]) => apart([this.map.x(east), this.map.y(north)], this.pointer) < NEAR_PIXELS;
    const ends = this.corners.length ? [this.corners[0], this.corners.at(-1)] : [];
    if (!ends.some(isAt)) this.corners.push(this.map.place(this.pointer));
    else if (this.corners.length >= 3) this.finish();
    this.redraw();
  }

  // Dragging a corner of the polygon that is shown.

  cornerAt(point) {
    if (this.shape) return -1;
    return this.scene.handles.findIndex((corner) => apart(this.map.point(...corner), point) < NEAR_PIXELS);
  }

  holdCorner(index, point) {
    this.held = this.scene.handles.with(index, this.map.place(point));
    const [east, north] = this.tidy(this.held[index]);
    this.say(`${Math.abs(north)}°${north < 0 ? "S" : "N"} ${Math.abs(east)}°${east < 0 ? "W" : "E"}`, point);
    this.redraw();
  }

  dropCorner(index) {
    // The others keep every digit that they had.
    const polygon = this.held.map((corner, each) => (each === index ? this.tidy(corner) : corner));
    this.held = null;
    this.say();
    this.redraw();
    this.model.send({ drawn: { polygon: polygon.map(([east, north]) => [Math.abs(east) > 180 ? wrap(east) : east, north]) } });
  }

  drawHandles(theme) {
    if (this.held) drawOutline(this.pen, this.map, theme, this.held);
    Object.assign(this.pen, { fillStyle: theme.land, strokeStyle: theme.ink, lineWidth: 1 });
    for (const corner of this.shape ? [] : (this.held ?? this.scene.handles)) {
      const [x, y] = this.map.point(...corner);
      this.pen.fillRect(x - 3.5, y - 3.5, 7, 7);
      this.pen.strokeRect(x - 3.5, y - 3.5, 7, 7);
    }
  }

  // The mouse and the keys.

  listen() {
    const { canvas, map } = this;
    const follow = (event) => {
      const box = canvas.getBoundingClientRect();
      return (this.pointer = [event.clientX - box.left, event.clientY - box.top]);
    };
    const isStretching = () => this.shape === "circle" || this.shape === "box";

    canvas.onpointerdown = (event) => {
      if (event.button) return;
      canvas.setPointerCapture(event.pointerId);
      this.pressed = { point: follow(event), place: map.place(this.pointer), isDrag: false };
      this.pressed.corner = this.cornerAt(this.pointer);
      if (isStretching()) this.corners = [this.pressed.place];
    };
    canvas.onpointermove = (event) => {
      const [point, { pressed }] = [follow(event), this];
      if (pressed) pressed.isDrag ||= apart(point, pressed.point) > CLICK_PIXELS;
      if (pressed?.isDrag && pressed.corner >= 0) return this.holdCorner(pressed.corner, point);
      if (!this.shape) canvas.style.cursor = !pressed && this.cornerAt(point) >= 0 ? "move" : "";
      if (pressed?.isDrag && !isStretching()) this.move(() => map.hold(pressed.place, point));
      else if (this.corners.length) this.redraw();
      if (this.shape === "circle" && this.corners.length) {
        this.say(`${+distanceKm(this.corners[0], map.place(point)).toPrecision(3)} km`, point);
      } else if (!this.shape) {
        const isNear = (shock) => apart(map.point(shock.longitude, shock.latitude), point) < NEAR_PIXELS;
        this.say(pressed ? null : this.scene.shocks.find(isNear)?.tip, point);
      }
    };
    canvas.onpointerup = () => {
      const { pressed } = this;
      this.pressed = null;
      if (!pressed) return;
      if (this.held) this.dropCorner(pressed.corner);
      else if (isStretching()) pressed.isDrag ? this.finish() : this.choose(this.shape);
      else if (this.shape && !pressed.isDrag) this.addCorner();
    };
    canvas.onpointercancel = () => { this.pressed = this.held = null; this.redraw(); };
    canvas.onpointerleave = () => this.shape || this.say();
    canvas.parentElement.onwheel = (event) => {
      event.preventDefault();
      const notches = event.deltaMode ? event.deltaY / 3 : event.deltaY / 100;
      this.move(() => map.zoom(1.3 ** -clamp(notches, -3, 3), follow(event)));
    };
    canvas.onkeydown = (event) => {
      const centre = [map.width / 2, map.height / 2];
      const pan = (x, y) => () => this.move(() => map.hold(map.place([centre[0] + x, centre[1] + y]), centre));
      const zoom = (factor) => () => this.move(() => map.zoom(factor));
      const act = {
        ArrowLeft: pan(-40, 0), ArrowRight: pan(40, 0), ArrowUp: pan(0, -40), ArrowDown: pan(0, 40),
        "+": zoom(1.6), "=": zoom(1.6), "-": zoom(1 / 1.6),
        Home: () => this.goHome(),
        Escape: this.shape && (() => this.choose(null)),
        Backspace: () => { this.corners.pop(); this.redraw(); },
        Enter: () => this.shape === "polygon" && this.corners.length >= 3 && this.finish(),
      }[event.key];
      if (!act || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      act();
    };
  }
}

function render({ model, el }) {
  const view = new MapView(model, el);
  const takers = {
    ...Object.fromEntries(["events", "added", "behind"].map((name) => [name, () => view.takeDots(name)])),
    shocks: () => (view.scene.shocks = model.get("shocks")),
    outline: () => view.takeOutline(),
    ...Object.fromEntries(["legend", "colourings", "colouring"].map((name) => [name, () => view.takeLegend()])),
    field: () => view.takeField(),
    frame: () => view.takeFrame(),
    pins: () => view.takePins(),
  };
  for (const [name, take] of Object.entries(takers)) {
    take();
    model.on(`change:${name}`, () => { take(); view.redraw(); });
  }
  model.on("msg:custom", (message, buffers) => view.takeBase(message, buffers));

  const sizes = new ResizeObserver(() => view.resize());
  const themes = new MutationObserver(() => view.redraw());
  sizes.observe(view.canvas);
  themes.observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
  return () => {
    sizes.disconnect();
    themes.disconnect();
    clearTimeout(view.resting);
  };
}

export default { render };
