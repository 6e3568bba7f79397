"use strict";
const data = JSON.parse(document.getElementById("map-data").textContent);
const canvas = document.getElementById("canvas");
const pen = canvas.getContext("2d");
// The map coordinates of the canvas's centre, and pixels per map unit.
const view = { x: 0, y: 0, scale: 1 };
const REACH = 6;

const toScreen = (x, y) => [
  canvas.clientWidth / 2 + (x - view.x) * view.scale,
  canvas.clientHeight / 2 - (y - view.y) * view.scale,
];
const toMap = (left, top) => [
  view.x + (left - canvas.clientWidth / 2) / view.scale,
  view.y - (top - canvas.clientHeight / 2) / view.scale,
];
const shown = () => data.layers.filter((layer) => layer.shown);

function featuresOf(layer) {
  const shapes = data.shapes[layer.shapes];
  return (data.shapes[layer.shapes] = typeof shapes === "string" ? JSON.parse(shapes) : shapes);
}

// Text only ever enters the page as text.
function add(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

function trace(lines) {
  pen.beginPath();
  for (const line of lines) {
    for (let at = 0; at < line.length; at += 2) {
      pen[at ? "lineTo" : "moveTo"](...toScreen(line[at], line[at + 1]));
    }
  }
}

function drawFeatures(layer) {
  const features = featuresOf(layer);
  features.forEach((lines, number) => {
    if (!lines.length) return;
    const colour = layer.colours[layer.classes ? layer.classes[number] : 0];
    pen.fillStyle = pen.strokeStyle = colour;
    if (lines[0].length === 2) {
      pen.beginPath();
      pen.arc(...toScreen(...lines[0]), features.length > 1000 ? 2 : 3.2, 0, 2 * Math.PI);
      pen.fill();
      return;
    }
    trace(lines);
    pen.lineWidth = layer.shape === "outline" ? 1.6 : layer.shape === "line" ? 0.8 : 0.3;
    if (layer.shape === "fill") {
      pen.fill("evenodd");
      pen.strokeStyle = "#555";
    }
    pen.stroke();
  });
}

function limitsOf(layer) {
  const known = layer.values.filter((value) => value !== null);
  return [known.reduce((a, b) => Math.min(a, b), Infinity), known.reduce((a, b) => Math.max(a, b), -Infinity)];
}

function imageOf(layer) {
  const image = document.createElement("canvas");
  [image.width, image.height] = [layer.width, layer.values.length / layer.width];
  const pixels = new ImageData(image.width, image.height);
  const [low, high] = limitsOf(layer);
  const ramp = data.ramp.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  layer.values.forEach((value, cell) => {
    if (value === null) return;
    const place = ((value - low) / (high - low || 1)) * (ramp.length - 1);
    const step = Math.min(Math.floor(place), ramp.length - 2);
    const mixed = ramp[step].map((part, band) => part + (ramp[step + 1][band] - part) * (place - step));
    pixels.data.set([...mixed, 255], 4 * cell);
  });
  image.getContext("2d").putImageData(pixels, 0, 0);
  return image;
}

function drawRaster(layer) {
  layer.image ??= imageOf(layer);
  const side = layer.cell * view.scale;
  pen.imageSmoothingEnabled = false;
  pen.drawImage(layer.image, ...toScreen(layer.west, layer.north), layer.image.width * side, layer.image.height * side);
}

function drawScale() {
  const power = 10 ** Math.floor(Math.log10(140 / view.scale));
  const length = [5, 2, 1].map((step) => step * power).find((one) => one * view.scale <= 140);
  const foot = canvas.clientHeight - 12;
  pen.fillStyle = "#000";
  pen.fillRect(10, foot, length * view.scale, 2);
  pen.font = "12px sans-serif";
  pen.fillText(`${Number(length.toPrecision(1))} ${data.unit}`, 10, foot - 5);
}

function draw() {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  for (const layer of shown()) (layer.shape === "raster" ? drawRaster : drawFeatures)(layer);
  drawScale();
}

function fit(layers) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  const include = (value, at) => {
    box[at % 2] = Math.min(box[at % 2], value);
    box[2 + (at % 2)] = Math.max(box[2 + (at % 2)], value);
  };
  for (const layer of layers) {
    if (layer.shape === "raster") {
      const south = layer.north - (layer.values.length / layer.width) * layer.cell;
      [layer.west, south, layer.west + layer.width * layer.cell, layer.north].forEach(include);
    } else {
      featuresOf(layer).forEach((lines) => lines.forEach((line) => line.forEach(include)));
    }
  }
  if (box[0] <= box[2]) {
    [view.x, view.y] = [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2];
    view.scale = 0.88 / (Math.max((box[2] - box[0]) / canvas.clientWidth, (box[3] - box[1]) / canvas.clientHeight) || 0.01);
  }
  draw();
}

function zoom(factor, left = canvas.clientWidth / 2, top = canvas.clientHeight / 2) {
  const [x, y] = toMap(left, top);
  view.x = x + (view.x - x) / factor;
  view.y = y + (view.y - y) / factor;
  view.scale *= factor;
  draw();
}

function pan(right, down) {
  view.x -= right / view.scale;
  view.y += down / view.scale;
  draw();
}

// How far a place is from a feature: 0 inside a polygon.
function distanceTo(lines, x, y, isArea) {
  let least = Infinity;
  let inside = false;
  for (const line of lines) {
    for (let at = 0; at < line.length; at += 2) {
      const [ax, ay] = [line[at] - x, line[at + 1] - y];
      const [run, rise] = at + 2 < line.length ? [line[at + 2] - line[at], line[at + 3] - line[at + 1]] : [0, 0];
      const along = Math.min(Math.max(-(ax * run + ay * rise) / (run * run + rise * rise || 1), 0), 1);
      least = Math.min(least, Math.hypot(ax + along * run, ay + along * rise));
      if (ay > 0 !== ay + rise > 0 && ax - (ay * run) / rise > 0) inside = !inside;
    }
  }
  return isArea && inside ? 0 : least;
}

function valuesAt(layer, x, y) {
  if (layer.shape === "raster") {
    const column = Math.floor((x - layer.west) / layer.cell);
    const value = layer.values[Math.floor((layer.north - y) / layer.cell) * layer.width + column];
    return column >= 0 && column < layer.width && value != null ? [["value"], [[value]]] : null;
  }
  const isArea = layer.shape === "fill" || layer.shape === "outline";
  const distances = featuresOf(layer).map((lines) => distanceTo(lines, x, y, isArea));
  const least = distances.reduce((a, b) => Math.min(a, b), Infinity);
  const rows = layer.rows.filter((_, number) => distances[number] === least).slice(0, 20);
  return least * view.scale <= (isArea ? 0 : REACH) ? [layer.columns, rows] : null;
}

function query(left, top) {
  const panel = document.getElementById("query");
  panel.replaceChildren();
  for (const layer of shown().reverse()) {
    const found = valuesAt(layer, ...toMap(left, top));
    if (!found) continue;
    const holder = add(panel, "div");
    holder.className = "table";
    const table = add(holder, "table");
    add(table, "caption", layer.name);
    [found[0], ...found[1]].forEach((cells, number) => {
      const row = add(table, "tr");
      cells.forEach((cell) => add(row, number ? "td" : "th", cell ?? ""));
    });
  }
  if (!panel.children.length) add(panel, "p", "There is nothing here.");
}

function listLayers() {
  for (const layer of [...data.layers].reverse()) {
    const label = add(document.getElementById("layers"), "label");
    const box = Object.assign(add(label, "input"), { type: "checkbox", checked: layer.shown });
    label.append(layer.name, layer.limit ? ` (${layer.limit} only)` : "");
    const key = Object.assign(add(label, "div"), { className: "key", hidden: !layer.shown });
    const entries = layer.shape === "raster"
      ? limitsOf(layer).map((value, end) => [String(value), data.ramp.at(-end)])
      : layer.legend.map((name, number) => [name, layer.colours[number]]);
    for (const [name, colour] of entries) {
      const entry = add(key, "div");
      add(entry, "i").style.background = colour;
      entry.append(name);
    }
    box.onchange = () => {
      layer.shown = box.checked;
      key.hidden = !box.checked;
      draw();
    };
  }
}

let drag = null;
canvas.onpointerdown = (event) => {
  drag = { left: event.offsetX, top: event.offsetY, moved: 0 };
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointermove = (event) => {
  const place = toMap(event.offsetX, event.offsetY).map((value) => value.toFixed(2));
  document.getElementById("position").textContent = place.join(", ");
  if (!drag) return;
  const [right, down] = [event.offsetX - drag.left, event.offsetY - drag.top];
  drag = { left: event.offsetX, top: event.offsetY, moved: drag.moved + Math.hypot(right, down) };
  pan(right, down);
};
canvas.onpointerup = (event) => {
  if (drag && drag.moved < 4) query(event.offsetX, event.offsetY);
  drag = null;
};
canvas.onwheel = (event) => {
  event.preventDefault();
  zoom(event.deltaY < 0 ? 1.25 : 0.8, event.offsetX, event.offsetY);
};
canvas.onkeydown = (event) => {
  const action = {
    ArrowLeft: () => pan(40, 0), ArrowRight: () => pan(-40, 0),
    ArrowUp: () => pan(0, 40), ArrowDown: () => pan(0, -40),
    "+": () => zoom(1.5), "-": () => zoom(1 / 1.5),
    Enter: () => query(canvas.clientWidth / 2, canvas.clientHeight / 2),
  }[event.key];
  if (action) event.preventDefault();
  action?.();
};
document.getElementById("zoom-in").onclick = () => zoom(1.5);
document.getElementById("zoom-out").onclick = () => zoom(1 / 1.5);
document.getElementById("fit").onclick = () => fit(shown());
addEventListener("resize", draw);
listLayers();
const firstData = shown().filter((layer) => layer.kind === "data");
fit(firstData.length ? firstData : shown());
