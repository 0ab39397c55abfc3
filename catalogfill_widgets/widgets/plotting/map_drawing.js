// Drawing a map on a canvas. map.js, which follows this file in one module, handles the mouse.

const KM_PER_DEGREE = 111.195;
const RADIANS = Math.PI / 180;
const FONT = "10px system-ui, sans-serif";
// Two layers are drawn in this many turns each, so that where both are dense neither hides the other.
const TURNS = 24;
const MOST_STARS = 6;

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const wrap = (longitude, centre = 0) => longitude - 360 * Math.round((longitude - centre) / 360);
const typed = (Kind, view) =>
  new Kind(view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength));
const channels = (hex) => [1, 3, 5, 7].map((at) => parseInt(hex.slice(at, at + 2) || "ff", 16));

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least);
}

// Longitude and latitude are straight lines, and a kilometre is as wide as it is tall at the centre.
class Projection {
  longitude = 0;
  latitude = 0;
  scale = 1; // Pixels for a degree of latitude.
  width = 1;
  height = 1;

  get across() { return this.scale * Math.cos(clamp(this.latitude, -85, 85) * RADIANS); }
  x(longitude) { return this.width / 2 + (longitude - this.longitude) * this.across; }
  y(latitude) { return this.height / 2 - (latitude - this.latitude) * this.scale; }
  point(longitude, latitude) { return [this.x(wrap(longitude, this.longitude)), this.y(latitude)]; }
  holds([x, y]) { return x >= 0 && x <= this.width && y >= 0 && y <= this.height; }

  place([x, y]) {
    const latitude = this.latitude - (y - this.height / 2) / this.scale;
    return [this.longitude + (x - this.width / 2) / this.across, clamp(latitude, -90, 90)];
  }

  bounds(margin = 0) {
    const [west, north] = this.place([-margin * this.width, -margin * this.height]);
    const [east, south] = this.place([(1 + margin) * this.width, (1 + margin) * this.height]);
    return [west, east, south, north];
  }

  fit([west, east, south, north]) {
    Object.assign(this, { longitude: (west + east) / 2, latitude: (south + north) / 2, scale: 1 });
    this.scale = Math.min(this.width / ((east - west) * this.across), this.height / (north - south));
  }

  // Bring a place to a point of the screen.
  hold([longitude, latitude], [x, y]) {
    this.latitude = clamp(latitude + (y - this.height / 2) / this.scale, -90, 90);
    this.longitude = longitude - (x - this.width / 2) / this.across;
  }

  zoom(factor, point = [this.width / 2, this.height / 2]) {
    const place = this.place(point);
    const whole = Math.min(this.width / 400, this.height / 200);
    this.scale = clamp(this.scale * factor, Math.min(whole, this.scale), 2e5);
    this.hold(place, point);
  }
}

function distanceKm([east, north], [toEast, toNorth]) {
  const half = (degrees) => Math.sin((degrees * RADIANS) / 2) ** 2;
  const both = Math.cos(north * RADIANS) * Math.cos(toNorth * RADIANS);
  const haversine = half(north - toNorth) + both * half(east - toEast);
  return (2 * Math.asin(Math.sqrt(Math.min(haversine, 1))) * KM_PER_DEGREE) / RADIANS;
}

function trace(pen, map, places, shift = 0) {
  pen.beginPath();
  const [left, across] = [map.x(shift), map.across];
  for (let i = 0, isDown = false; i < places.length; i += 2) {
    const isGap = Number.isNaN(places[i]);
    if (!isGap) pen[isDown ? "lineTo" : "moveTo"](left + places[i] * across, map.y(places[i + 1]));
    isDown = !isGap;
  }
}

function stroke(pen, colour, width) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineJoin: "round" });
  pen.stroke();
}

function write(pen, theme, text, x, y, align = "left", colour = theme.faint) {
  Object.assign(pen, { font: FONT, textAlign: align, textBaseline: "middle", fillStyle: colour });
  Object.assign(pen, { strokeStyle: theme.halo, lineWidth: 2.5, lineJoin: "round" });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

function drawField(pen, map, { picture, bounds: [west, east, south, north] }) {
  const left = map.point((west + east) / 2, 0)[0] - ((east - west) / 2) * map.across;
  pen.globalAlpha = 0.85;
  pen.drawImage(picture, left, map.y(north), (east - west) * map.across, (north - south) * map.scale);
  pen.globalAlpha = 1;
}

function fieldPicture({ shade, colours, shape: [rows, columns] }) {
  const picture = new OffscreenCanvas(columns, rows);
  const [image, palette] = [new ImageData(columns, rows), colours.map(channels)];
  typed(Uint8Array, shade).forEach((index, cell) => {
    const fromTop = rows - 1 - Math.floor(cell / columns);
    image.data.set(palette[index], 4 * (fromTop * columns + (cell % columns)));
  });
  picture.getContext("2d").putImageData(image, 0, 0);
  return picture;
}

// The radius in pixels for a magnitude in tenths. Dots shrink as more of them crowd into the view.
function dotRadius(map, { places, tenths }) {
  const stride = Math.ceil(tenths.length / 2000);
  let inView = 1;
  for (let i = 0; i < tenths.length; i += stride) {
    if (map.holds(map.point(places[2 * i], places[2 * i + 1]))) inView += stride;
  }
  const usual = clamp(0.22 * Math.sqrt((map.width * map.height) / inView), 0.4, 2.8);
  const largest = clamp(Math.min(map.width, map.height) / 55, 5, 10);
  const middle = tenths[tenths.length >> 1] ?? 0;
  const range = Math.max((tenths.at(-1) ?? 0) - middle, 20);
  return (size) => usual * (largest / usual) ** (clamp((size - middle) / range, 0, 1) ** 1.25);
}

// The pixels of a dot, as offsets across and down and how much of each it covers.
function stamp(radius, opacity) {
  const [reach, cells] = [Math.ceil(radius), []];
  for (let down = -reach; down <= reach; down++) {
    for (let across = -reach; across <= reach; across++) {
      const cover = clamp(radius + 0.5 - Math.hypot(across, down), 0, 1);
      if (cover > 0.15) cells.push(across, down, Math.round(256 * cover * opacity));
    }
  }
  return Int32Array.from(cells);
}

// Straight into pixels: the canvas's own circles would take a second for 400,000 events.
function dotPainter(image, map, { places, tenths, shade, palette }, radius, opacity) {
  const { width, height } = image;
  const [pixels, ratio] = [new Uint8Array(image.data.buffer), width / map.width];
  const [centre, middle, across, up] = [map.longitude, map.latitude, map.across * ratio, map.scale * ratio];
  const stamps = [];
  return (turn) => {
    const last = Math.floor(((turn + 1) * tenths.length) / TURNS);
    for (let i = Math.floor((turn * tenths.length) / TURNS); i < last; i++) {
      const x = Math.floor(width / 2 + wrap(places[2 * i] - centre) * across);
      const y = Math.floor(height / 2 - (places[2 * i + 1] - middle) * up);
      if (x < 0 || x >= width || y < 0 || y >= height) continue;
      const cells = (stamps[tenths[i] + 128] ??= stamp(radius(tenths[i]) * ratio, opacity));
      const colour = palette[shade[i]];
      for (let cell = 0; cell < cells.length; cell += 3) {
        const column = x + cells[cell], row = y + cells[cell + 1], cover = cells[cell + 2];
        if (column < 0 || column >= width || row < 0 || row >= height) continue;
        const at = 4 * (row * width + column);
        pixels[at] += ((colour[0] - pixels[at]) * cover) >> 8;
        pixels[at + 1] += ((colour[1] - pixels[at + 1]) * cover) >> 8;
        pixels[at + 2] += ((colour[2] - pixels[at + 2]) * cover) >> 8;
      }
    }
  };
}

function drawDots(pen, map, { events, added, behind }, radius) {
  const image = pen.getImageData(0, 0, pen.canvas.width, pen.canvas.height);
  const faint = (size) => 0.6 * radius(Math.min(size, (events?.tenths.at(-1) ?? size) - 15));
  for (const layers of [[[behind, faint, 0.22]], [[added, radius, 0.75], [events, radius, 0.75]]]) {
    const painters = layers.filter(([dots]) => dots).map((layer) => dotPainter(image, map, ...layer));
    for (let turn = 0; turn < TURNS; turn++) for (const paint of painters) paint(turn);
  }
  pen.putImageData(image, 0, 0);
}

function drawStars(pen, map, shocks, taken) {
  const seen = shocks.filter((shock) => map.holds(map.point(shock.longitude, shock.latitude)));
  const large = seen.slice(0, MOST_STARS).filter((shock) => shock.magnitude >= seen[0].magnitude - 1);
  for (const { longitude, latitude, magnitude } of large.reverse()) {
    const [x, y] = map.point(longitude, latitude);
    if (taken.some(([a, b, c, d]) => x > a && x < b && y > c && y < d)) continue;
    const size = 9 - 3.5 * (seen[0].magnitude - magnitude);
    pen.beginPath();
    for (let tip = 0; tip < 10; tip++) {
      const [reach, angle] = [tip % 2 ? 0.42 * size : size, (tip * Math.PI) / 5];
      pen.lineTo(x + reach * Math.sin(angle), y - reach * Math.cos(angle));
    }
    pen.closePath();
    pen.fillStyle = "#fff";
    pen.fill();
    stroke(pen, "#111", 1.1);
  }
}

function drawTowns(pen, map, theme, towns, taken) {
  let room = clamp((map.width * map.height) / 22000, 3, 16);
  pen.font = FONT;
  for (const [longitude, latitude, name] of towns) {
    const [x, y] = map.point(longitude, latitude);
    const right = x + 5 + pen.measureText(name).width;
    const isInside = map.holds([x - 34, y - 14]) && map.holds([right, y + 38]);
    const isClear = taken.every(([a, b, c, d]) => x > b || right < a || y < c || y > d);
    if (!isInside || !isClear) continue;
    taken.push([x - 25, right + 25, y - 26, y + 26]);
    write(pen, theme, name, x + 4, y);
    pen.fillRect(x - 1.5, y - 1.5, 3, 3);
    if (--room < 1) break;
  }
}

function drawGraticule(pen, map, theme) {
  const [west, east, south, north] = map.bounds();
  const degrees = (value, letters) => {
    const rounded = +value.toFixed(5);
    return `${Math.abs(rounded)}°${rounded % 180 ? letters[+(rounded < 0)] : ""}`;
  };
  const steps = (low, high, least) => {
    const step = least > 20 ? 30 * Math.ceil(least / 30) : roundStep(least);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
  };
  pen.beginPath();
  const meridians = steps(west, east, clamp(map.width / 6, 58, 70) / map.across);
  const parallels = steps(south, north, Math.min(50, map.height / 7) / map.scale);
  for (const longitude of meridians) pen.rect(map.x(longitude), -1, 0, map.height + 2);
  for (const latitude of parallels) pen.rect(-1, map.y(latitude), map.width + 2, 0);
  stroke(pen, theme.grid, 0.5);
  for (const longitude of meridians.filter((value) => Math.abs(map.x(value) / map.width - 0.5) < 0.45)) {
    write(pen, theme, degrees(wrap(longitude), "EW"), map.x(longitude), map.height - 6, "center");
  }
  for (const latitude of parallels.filter((value) => map.y(value) < map.height - 36)) {
    write(pen, theme, degrees(latitude, "NS"), 2, map.y(latitude));
  }
}

function drawScales(pen, map, theme, tenths, radius) {
  const km = roundStep((map.width / 11 / map.scale) * KM_PER_DEGREE);
  const [length, y] = [(km / KM_PER_DEGREE) * map.scale, map.height - 19];
  pen.beginPath();
  for (const point of [[8, y - 4], [8, y], [8 + length, y], [8 + length, y - 4]]) pen.lineTo(...point);
  stroke(pen, theme.ink, 1.2);
  const words = km < 1 ? `${Math.round(1000 * km)} m` : `${km} km`;
  write(pen, theme, words, 8 + length / 2, y - 9, "center", theme.ink);

  const top = Math.floor(tenths.at(-1) / 10);
  const sizes = [top, top - 2, top - 4].filter((size) => 10 * size >= tenths[0]);
  sizes.forEach((size, index) => {
    const x = map.width - 14 - 24 * index;
    pen.beginPath();
    pen.arc(x, y - 10 - radius(10 * size), radius(10 * size), 0, 2 * Math.PI);
    stroke(pen, theme.faint, 1);
    write(pen, theme, `M${size}`, x, y - 2, "center");
  });
  return { km, length };
}

function drawOutline(pen, map, theme, corners, shift = 0) {
  trace(pen, map, corners.flat(), shift);
  pen.closePath();
  stroke(pen, theme.halo, 3.5);
  stroke(pen, theme.ink, 1.3);
}

// Returns the scale bar, and `taken` lists boxes [left, right, top, bottom] that names keep out of.
function drawMap(pen, map, theme, scene, taken) {
  pen.fillStyle = theme.sea;
  pen.fillRect(0, 0, map.width, map.height);
  if (!scene.events && !scene.outline.length) return null;
  const events = scene.events ?? { tenths: [] };
  trace(pen, map, scene.shores);
  pen.fillStyle = theme.land;
  pen.fill("evenodd");
  if (scene.field) drawField(pen, map, scene.field);
  stroke(pen, theme.shore, 0.8);
  trace(pen, map, scene.borders);
  stroke(pen, theme.border, 0.7);
  const radius = dotRadius(map, events);
  drawDots(pen, map, scene, (size) => radius(size) * (scene.field ? 0.6 : 1));
  // Over dense events a shore would be lost, so it is drawn again, faintly.
  trace(pen, map, scene.shores);
  stroke(pen, theme.shoreAbove, 0.7);
  drawGraticule(pen, map, theme);
  if (scene.outline.length) {
    const middle = scene.outline.reduce((sum, [east]) => sum + east, 0) / scene.outline.length;
    drawOutline(pen, map, theme, scene.outline, wrap(middle, map.longitude) - middle);
  }
  drawTowns(pen, map, theme, scene.towns, [...taken]);
  drawStars(pen, map, scene.shocks, taken);
  return drawScales(pen, map, theme, events.tenths, radius);
}
