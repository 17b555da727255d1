// Draws each figure's sheets and strokes on its canvas: an orthographic view, with a depth buffer.
"use strict";

const ARROWS = { ArrowLeft: [0, 6], ArrowRight: [0, -6], ArrowUp: [-6, 0], ArrowDown: [6, 0] };
const ZOOMS = { "+": 1.2, "=": 1.2, "-": 1 / 1.2 };
// Buffer pixels along one side of a CSS pixel, which smooths the edges.
const FINE = 2;
// Each layer is this much nearer than the last, so that two sheets in one plane do not flicker through each other.
const LAYER_STEP = 1e-3;
const LINE_HEIGHT = 14;

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const minus = (a, b) => a.map((value, i) => value - b[i]);
const channels = (colour) => [1, 3, 5].map((start) => parseInt(colour.slice(start, start + 2), 16));

// The directions to the right, upward and towards the eye.
function camera(elevation, azimuth) {
  const [up, around] = [elevation, azimuth].map((degrees) => (degrees * Math.PI) / 180);
  return [
    [-Math.sin(around), Math.cos(around), 0],
    [-Math.sin(up) * Math.cos(around), -Math.sin(up) * Math.sin(around), Math.cos(up)],
    [Math.cos(up) * Math.cos(around), Math.cos(up) * Math.sin(around), Math.sin(up)],
  ];
}

// A corner is a column, a row and a nearness, all in the buffer's pixels.
class Raster {
  constructor(width, height) {
    this.image = new ImageData(width, height);
    this.nearness = new Float32Array(width * height).fill(-Infinity);
  }

  quad([a, b, c, d], colour, lift, opacity) {
    this.triangle([a, b, c], colour, lift, opacity);
    this.triangle([a, c, d], colour, lift, opacity);
  }

  triangle(corners, colour, lift, opacity) {
    const { width, height } = this.image;
    const [low, middle, high] = corners.sort((a, b) => a[1] - b[1]);
    const crossing = (a, b, row, i) => a[i] + ((b[i] - a[i]) * (row - a[1])) / (b[1] - a[1]);
    for (let row = Math.max(0, Math.ceil(low[1])); row < Math.min(height, high[1]); row++) {
      const [start, end] = row < middle[1] ? [low, middle] : [middle, high];
      const one = crossing(low, high, row, 0);
      const other = crossing(start, end, row, 0);
      const nearness = crossing(low, high, row, 2);
      const slope = (crossing(start, end, row, 2) - nearness) / (other - one);
      const stop = Math.min(width, Math.max(one, other));
      for (let column = Math.max(0, Math.ceil(Math.min(one, other))); column < stop; column++) {
        this.pixel(row * width + column, nearness + slope * (column - one) + lift, colour, opacity);
      }
    }
  }

  pixel(place, nearness, colour, opacity) {
    if (nearness < this.nearness[place]) return;
    if (opacity === 1) this.nearness[place] = nearness;
    const data = this.image.data;
    const showing = ((1 - opacity) * data[4 * place + 3]) / 255;
    for (let i = 0; i < 3; i++) {
      data[4 * place + i] = (opacity * colour[i] + showing * data[4 * place + i]) / (opacity + showing);
    }
    data[4 * place + 3] = 255 * (opacity + showing);
  }
}

// A sheet darkens as it turns from the eye.
function paintSheet(raster, { grid, colour, opacity }, project, lift) {
  const points = grid.map((row) => row.map(project));
  const lit = channels(colour);
  for (let i = 1; i < points.length; i++) {
    for (let j = 1; j < points[i].length; j++) {
      const quad = [points[i - 1][j - 1], points[i][j - 1], points[i][j], points[i - 1][j]];
      const [u, v] = [minus(quad[2], quad[0]), minus(quad[3], quad[1])];
      const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
      const shade = 0.68 + (0.32 * Math.abs(normal[2])) / (Math.hypot(...normal) || 1);
      raster.quad(quad, lit.map((value) => value * shade), lift, opacity);
    }
  }
}

// Each segment is a rectangle a little longer than it, so that the joints are closed.
function paintStrokes(raster, { curves, colour, width }, project, lift) {
  const ink = channels(colour);
  for (const points of curves.map((curve) => curve.map(project))) {
    for (let i = 1; i < points.length; i++) {
      const [start, end] = [points[i - 1], points[i]];
      const scale = (0.75 * FINE * width) / (Math.hypot(end[0] - start[0], end[1] - start[1]) || 1);
      const [x, y] = minus(end, start).map((value) => value * scale);
      const corner = (p, along, across) => [p[0] + along * x - across * y, p[1] + along * y + across * x, p[2]];
      const quad = [corner(start, -0.5, -1), corner(end, 0.5, -1), corner(end, 0.5, 1), corner(start, -0.5, 1)];
      raster.quad(quad, ink, lift, 1);
    }
  }
}

function paintLayers(context, layers, project, unit) {
  const { clientWidth: width, clientHeight: height } = context.canvas;
  const raster = new Raster(FINE * width, FINE * height);
  const fine = (point) => project(point).map((value) => FINE * value);
  const lifted = (kind) =>
    layers.flatMap((layer, i) => layer[kind].map((shape) => [shape, FINE * unit * (i * LAYER_STEP + (shape.lift ?? 0))]));
  const sheets = lifted("sheets");
  for (const [sheet, lift] of sheets) if (sheet.opacity === 1) paintSheet(raster, sheet, fine, lift);
  for (const [strokes, lift] of lifted("strokes")) paintStrokes(raster, strokes, fine, lift);
  for (const [sheet, lift] of sheets) if (sheet.opacity < 1) paintSheet(raster, sheet, fine, lift);
  const buffer = Object.assign(document.createElement("canvas"), { width: FINE * width, height: FINE * height });
  buffer.getContext("2d").putImageData(raster.image, 0, 0);
  context.drawImage(buffer, 0, 0, width, height);
}

// Of the box's edges along an axis, the one on the outline that is lowest or furthest left, and the way out from it.
function outerEdge(box, axis, project) {
  const corners = box.reduce((all, ends) => all.flatMap((corner) => ends.map((end) => [...corner, end])), [[]]);
  const moved = (corner, value) => project(corner.map((own, i) => (i === axis ? value : own))).slice(0, 2);
  const [x, y] = minus(moved(corners[0], box[axis][1]), moved(corners[0], box[axis][0]));
  const length = Math.hypot(x, y);
  const side = Math.abs(x) > 0.05 * length ? Math.sign(x) : Math.sign(y);
  const outward = [(-side * y) / length, (side * x) / length];
  const reach = (corner) => dot(moved(corner, 0), outward);
  const best = corners.reduce((a, b) => (reach(b) > reach(a) ? b : a));
  return { at: (value) => moved(best, value), outward, length };
}

// The whole box lies on one side of each axis and its labels on the other, so no line crosses a label.
function paintAxes(context, scene, project) {
  Object.assign(context, { font: '14px "Times New Roman", serif', textAlign: "center", textBaseline: "middle" });
  Object.assign(context, { strokeStyle: "#999", fillStyle: "#444", lineWidth: 1 });
  const written = [];
  scene.axes.forEach(({ label, ticks }, axis) => {
    const { at, outward, length } = outerEdge(scene.box, axis, project);
    if (length < 2 * LINE_HEIGHT) return; // it is seen end on
    const out = (value, gap) => at(value).map((own, i) => own + gap * outward[i]);
    const halves = (text) => [context.measureText(text).width / 2 + 1, LINE_HEIGHT / 2];
    const depth = (text) => dot(halves(text), outward.map(Math.abs));
    const write = (text, value, gap) => {
      const [centre, half] = [out(value, gap + depth(text)), halves(text)];
      const meets = ([other, size]) => centre.every((own, i) => Math.abs(own - other[i]) < half[i] + size[i]);
      if (written.some(meets)) return;
      written.push([centre, half]);
      context.fillText(text, ...centre);
    };
    const [first, last] = scene.box[axis];
    context.beginPath();
    context.moveTo(...at(first));
    context.lineTo(...at(last));
    write(label, (first + last) / 2, 10 + 2 * Math.max(0, ...ticks.map(([, text]) => depth(text))));
    for (const [value, text] of ticks) {
      context.moveTo(...at(value));
      context.lineTo(...out(value, 4));
      write(text, value, 6);
    }
    context.stroke();
  });
}

function paint(canvas, scene, layers, { elevation, azimuth, zoom }) {
  const { clientWidth: width, clientHeight: height } = canvas;
  if (!width || !height) return;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  const [right, up, eye] = camera(elevation, azimuth);
  const centre = scene.box.map(([first, last]) => (first + last) / 2);
  const sides = scene.box.map(([first, last]) => last - first);
  // The box fits as it is first seen, and keeps that size as it turns.
  const [across, upward] = camera(...scene.view).map((direction) => dot(sides, direction.map(Math.abs)));
  const unit = zoom * Math.min((width - Math.min(150, 0.36 * width)) / across, (height - 80) / upward);
  const project = (point) => {
    const offset = minus(point, centre);
    return [width / 2 + 10 + unit * dot(offset, right), height / 2 - 12 - unit * dot(offset, up), unit * dot(offset, eye)];
  };
  paintAxes(context, scene, project);
  paintLayers(context, layers, project, unit);
  context.beginPath();
  context.arc(...project(scene.start).slice(0, 2), 4, 0, 2 * Math.PI);
  context.fillStyle = scene.orbit.colour;
  context.fill();
}

function attach(figure) {
  const scene = JSON.parse(figure.dataset.scene);
  const canvas = figure.querySelector("canvas");
  const switches = [...figure.querySelectorAll("input")];
  const home = { elevation: scene.view[0], azimuth: scene.view[1], zoom: 1 };
  const view = { ...home };
  const redraw = () => paint(canvas, scene, [...scene.layers.filter((_, i) => switches[i].checked), scene.orbit], view);
  const turn = (elevation, azimuth) => {
    view.elevation = Math.max(-90, Math.min(90, view.elevation + elevation));
    view.azimuth += azimuth;
    redraw();
  };

  let last = null;
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    last = event;
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!canvas.hasPointerCapture(event.pointerId)) return;
    turn(0.4 * (event.clientY - last.clientY), -0.4 * (event.clientX - last.clientX));
    last = event;
  });
  canvas.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !(event.key in ARROWS || event.key in ZOOMS)) return;
    event.preventDefault();
    view.zoom *= ZOOMS[event.key] ?? 1;
    turn(...(ARROWS[event.key] ?? [0, 0]));
  });
  switches.forEach((input, i) => {
    input.style.accentColor = scene.layers[i].colour;
    input.addEventListener("change", redraw);
  });
  figure.querySelector("button").addEventListener("click", () => {
    Object.assign(view, home);
    redraw();
  });
  new ResizeObserver(redraw).observe(canvas);
  redraw();
}

document.querySelectorAll("figure[data-scene]").forEach(attach);
