// Axes, lines and tooltips in SVG. Text enters the page only as text nodes.
"use strict";

const MARGIN = { left: 56, right: 12, top: 8, bottom: 36 };

function element(parent, tag, className = "", text = "") {
  const node = parent.appendChild(document.createElement(tag));
  node.className = className;
  node.textContent = text;
  return node;
}

function shape(parent, tag, attributes, text = "") {
  const node = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.textContent = text;
  return node;
}

const digits = (value, count = 3) => String(Number(value.toPrecision(count)));

/** The least and greatest of the finite values, with room around them, and at least `least` apart. */
function extent(values, least, room = 0.08) {
  const finite = values.filter(Number.isFinite);
  const low = finite.length ? finite.reduce((a, b) => Math.min(a, b)) : 0;
  const high = finite.length ? finite.reduce((a, b) => Math.max(a, b)) : 0;
  const half = Math.max(high - low, least, 1e-9 * Math.abs(high)) * (0.5 + room);
  return [(low + high) / 2 - half, (low + high) / 2 + half];
}

/** About `count` round numbers within a range. */
function ticks([low, high], count, smallestStep = 0) {
  const rough = (high - low) / Math.max(count, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(smallestStep, power * [1, 2, 5, 10].find((factor) => 1.4 * factor * power >= rough));
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

/** The index of the item with the least cost, or -1. */
function best(items, cost) {
  const costs = items.map(cost);
  return costs.indexOf(costs.reduce((a, b) => (b < a ? b : a), Infinity));
}

/** Unbroken runs of the indices for which `keep` holds. */
function runs(items, keep) {
  const found = [];
  items.forEach((_, i) => {
    if (!keep(i)) return;
    if (found.at(-1)?.at(-1) === i - 1) found.at(-1).push(i);
    else found.push([i]);
  });
  return found;
}

const tooltip = element(document.body, "div");
tooltip.id = "tooltip";
tooltip.hidden = true;
let cursor = null;

function hideTooltip() {
  tooltip.hidden = true;
  cursor?.remove();
}
addEventListener("scroll", hideTooltip);
addEventListener("pointerdown", hideTooltip, true);

/**
 * A plot in `figure`. Each axis is {range, label}, and may have `unit` (of its tick labels), `ticks` and `format`.
 * With `equal`, the ranges widen until both axes have one scale.
 */
class Chart {
  constructor(figure, height, x, y, equal = false) {
    const width = Math.max(figure.clientWidth, 240);
    this.width = width - MARGIN.left - MARGIN.right;
    this.height = height - MARGIN.top - MARGIN.bottom;
    const span = ([low, high]) => high - low;
    const perPixel = Math.max(span(x.range) / this.width, span(y.range) / this.height);
    const fit = ([low, high], pixels) =>
      equal ? [-1, 1].map((side) => (low + high + side * perPixel * pixels) / 2) : [low, high];
    this.xRange = fit(x.range, this.width);
    this.yRange = fit(y.range, this.height);
    this.x = (value) => ((value - this.xRange[0]) / span(this.xRange)) * this.width;
    this.y = (value) => ((this.yRange[1] - value) / span(this.yRange)) * this.height;

    this.svg = shape(figure, "svg", {
      viewBox: `${-MARGIN.left} ${-MARGIN.top} ${width} ${height}`,
      role: "img",
      "aria-label": `${figure.textContent}: ${y.label} against ${x.label}`,
    });
    this.area = shape(this.svg, "svg", { width: this.width, height: this.height }); // Clips what is drawn.
    this.backdrop = shape(this.area, "g", {});
    this.taken = [];
    this.drawAxes(x, y);
  }

  drawAxes(x, y) {
    const write = (text, attributes) => shape(this.svg, "text", { "text-anchor": "middle", ...attributes }, text);
    const unit = x.unit ?? 1;
    let grid = "";
    for (const tick of ticks(this.xRange.map((end) => end / unit), this.width / 70)) {
      grid += `M${this.x(tick * unit)} 0V${this.height}`;
      write(digits(tick, 10), { x: this.x(tick * unit), y: this.height + 15 });
    }
    for (const tick of y.ticks ?? ticks(this.yRange, this.height / 36)) {
      grid += `M0 ${this.y(tick)}H${this.width}`;
      write(y.format?.(tick) ?? digits(tick, 10), { x: -6, y: this.y(tick) + 4, "text-anchor": "end" });
    }
    shape(this.area, "path", { class: "rule", d: `${grid}M.5 .5H${this.width - 0.5}V${this.height - 0.5}H.5Z` });
    write(x.label, { x: this.width / 2, y: this.height + 31 });
    write(y.label, { transform: `translate(${11 - MARGIN.left} ${this.height / 2}) rotate(-90)` });
  }

  /** Lines through lists of [x, y]. A list of one point is a dot. */
  lines(lists, look, parent = this.area) {
    const pixel = (value) => Math.max(-1e5, Math.min(1e5, value)).toFixed(1);
    const trace = (points) => points.map(([x, y]) => `${pixel(this.x(x))} ${pixel(this.y(y))}`).join("L");
    const d = lists.map((points) => (points.length ? `M${trace(points)}h0` : "")).join("");
    return shape(parent, "path", { class: look, d });
  }

  dots(points, look) {
    return this.lines(points.map((point) => [point]), `dot ${look}`);
  }

  verticals(xs, look) {
    return this.lines(xs.map((x) => this.yRange.map((y) => [x, y])), look);
  }

  horizontal(y, look) {
    return this.lines([this.xRange.map((x) => [x, y])], look);
  }

  box([left, right], [bottom, top], look, parent = this.area) {
    return this.lines([[[left, bottom], [right, bottom], [right, top], [left, top]]], look, parent);
  }

  /** Text near a point, moved by `dx` and `dy` pixels. */
  label([x, y], text, look, dx = 0, dy = 0, anchor = "middle") {
    const at = { x: this.x(x) + dx, y: this.y(y) + dy + 4 };
    return shape(this.svg, "text", { class: `label ${look}`, "text-anchor": anchor, ...at }, text);
  }

  /** A short label at the first of the [dx, dy] `offsets` that is in the plot and clear of earlier ones, or null. */
  place(point, text, look, offsets) {
    const [HALF_LETTER, HALF_LINE] = [4, 8]; // In pixels.
    const half = HALF_LETTER * text.length + 1;
    const spots = offsets.map(([dx, dy]) => ({ dx, dy, half, x: this.x(point[0]) + dx, y: this.y(point[1]) + dy }));
    const isInside = ({ x, y }) => x > half && x < this.width - half && y > HALF_LINE && y < this.height - HALF_LINE;
    const meet = (a, b) => Math.abs(a.x - b.x) < a.half + b.half && Math.abs(a.y - b.y) < 2 * HALF_LINE;
    const spot = spots.find((one) => isInside(one) && !this.taken.some((other) => meet(one, other)));
    if (!spot) return null;
    this.taken.push(spot);
    this.label(point, text, look, spot.dx, spot.dy);
    return spot;
  }

  message(text) {
    const middle = { x: this.width / 2, y: this.height / 2 + 4 };
    shape(this.svg, "text", { class: "message", "text-anchor": "middle", ...middle }, text);
  }

  /**
   * Shows `describe(i)` for the point nearest to a mouse or a finger. A point with a null x or y spans that axis.
   */
  hover(points, describe) {
    const show = (event) => {
      const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
      const distance = ([x, y]) => Math.hypot(x === null ? 0 : this.x(x) - at.x, y === null ? 0 : this.y(y) - at.y);
      const i = best(points, distance);
      hideTooltip();
      if (i < 0) return;
      const [x, y] = points[i];
      if (x !== null) cursor = y === null ? this.verticals([x], "thin") : this.dots([[x, y]], "");
      tooltip.textContent = describe(i).filter(Boolean).join("\n");
      tooltip.hidden = false;
      const room = document.documentElement.clientWidth - tooltip.offsetWidth - 4;
      const left = Math.max(4, Math.min(event.clientX - tooltip.offsetWidth / 2, room));
      const above = event.clientY - tooltip.offsetHeight - 24;
      tooltip.style.translate = `${left}px ${above < 0 ? event.clientY + 24 : above}px`;
    };
    this.svg.addEventListener("pointermove", show);
    this.svg.addEventListener("pointerdown", show);
    this.svg.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hideTooltip());
  }
}

/**
 * A titled group of figures, `across` to a row. The legend has [look, text] entries, and skips those that are false.
 * A look may be the number that marks something in the plots. Returns a function that adds a figure.
 */
function plotGroup(parent, kind, title, note, legend, across) {
  const group = element(parent, "section", `plots ${kind}`);
  element(group, "h3", "", title);
  element(group, "p", "note", note);
  const keys = element(group, "div", "legend");
  for (const [look, text] of legend.filter(Boolean)) {
    const key = element(keys, "span");
    const area = /band|unknown|solid/.test(look);
    const d = /\bdot\b/.test(look) ? "M11 7h0" : area ? "M1 1H21V12H1Z" : "M3 7H19";
    if (Number.isInteger(look)) element(key, "b", "", `${look} `);
    else shape(shape(key, "svg", { viewBox: "0 0 22 12" }), "path", { class: look, d });
    key.append(text);
  }
  const grid = element(group, "div", `grid across-${across}`);
  return (caption, remark = "") => {
    const figure = element(grid, "figure");
    element(element(figure, "figcaption", "", `${caption} `), "span", "", remark);
    return figure;
  };
}
