// Small charts, drawn from the data that their figures carry.
function element(parent, tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return parent.appendChild(made);
}

function niceStep(span, most) {
  const power = 10 ** Math.floor(Math.log10(span / most));
  return [1, 2, 5, 10].map((each) => each * power).find((step) => span / step <= most);
}

// A scale has the levels to mark, their labels, and the share of the height at which a value lies.
function evenScale(highest, percent) {
  const step = niceStep(highest || 1, 4);
  const steps = Math.ceil((highest || 1) / step);
  return {
    levels: Array.from({ length: steps + 1 }, (_, index) => index * step),
    label: (level) => (percent ? 100 * level : level).toLocaleString("en", { maximumSignificantDigits: 3 }) + (percent ? "%" : ""),
    share: (value) => Math.min(value / (steps * step), 1),
  };
}

// Counts span several powers of ten, and 0 matters most.
function countScale(highest) {
  const levels = [0, 1];
  while (levels.at(-1) < highest) levels.push(10 * levels.at(-1));
  return {
    levels,
    label: (level) => level.toLocaleString("en", { notation: level > 1e4 ? "compact" : "standard" }),
    share: (value) => Math.log1p(value) / Math.log1p(levels.at(-1)),
  };
}

// Returns the drawing, and a function that turns data into its coordinates.
function axes(figure, first, last, scale) {
  const [width, height, left, bottom] = [360, 190, 48, 22];
  const svg = element(figure, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img" });
  figure.prepend(svg);
  const at = (x, y) => [left + ((x - first) / (last - first)) * (width - left - 16), 8 + (1 - scale.share(y)) * (height - bottom - 8)];
  for (const level of scale.levels) {
    const [x1, y] = at(first, level);
    element(svg, "line", { class: "grid", x1, x2: width - 16, y1: y, y2: y });
    element(svg, "text", { x: left - 6, y: y + 4, "text-anchor": "end" }, scale.label(level));
  }
  const years = Math.max(niceStep(last - first, 7), 1);
  for (let year = Math.ceil(first / years) * years; year <= last + 0.1; year += years) {
    const [x, y] = at(year, 0);
    element(svg, "line", { class: "tick", x1: x, x2: x, y1: y, y2: y + 4 });
    element(svg, "text", { x, y: height - 4, "text-anchor": "middle" }, year);
  }
  return [svg, at];
}

function drawOptions(figure, { from, series, percent }) {
  const months = Math.max(...series.map((each) => each.length));
  const [svg, at] = axes(figure, from, from + months / 12, evenScale(Math.max(...series.flat()), percent));
  series.forEach((values, option) => {
    const points = values.map((value, month) => at(from + (month + 0.5) / 12, value));
    element(svg, "polyline", { class: `c${option % 8}`, points: points.join(" ") });
  });
}

function drawFit(figure, { years, observed, fitted, from, forecast }) {
  const seen = Math.max(...observed, ...fitted[2], forecast[1]);
  const [svg, at] = axes(figure, Math.floor(years[0]), from + 1, evenScale(Math.max(seen, Math.min(forecast[2], 3 * seen))));
  for (const [xs, [low, middle, high], colour] of [
    [years.length > 1 ? years : [years[0] - 0.4, years[0] + 0.4], fitted.map((each) => (each.length > 1 ? each : [each[0], each[0]])), "c0"],
    [[from, from + 1], forecast.map((value) => [value, value]), "c1"],
  ]) {
    const line = (values) => xs.map((x, index) => at(x, values[index]));
    element(svg, "polygon", { class: colour, points: [...line(low), ...line(high).reverse()].join(" ") });
    element(svg, "polyline", { class: colour, points: line(middle).join(" ") });
  }
  years.forEach((year, index) => {
    const [cx, cy] = at(year, observed[index]);
    element(svg, "circle", { class: "c6", cx, cy, r: 2.2 });
  });
}

function drawFutures(figure, { start, past, fans }) {
  const years = Math.max(...fans.map((fan) => fan.median.length));
  const highest = Math.max(...past.map(([, cases]) => cases), ...fans.flatMap((fan) => fan.high));
  const scale = countScale(highest);
  const [svg, at] = axes(figure, past.length ? Math.floor(past[0][0]) : start, start + years, scale);
  const [[x, y1], [, y2]] = [at(start, 0), at(start, scale.levels.at(-1))];
  element(svg, "line", { class: "target", x1: x, x2: x, y1, y2 });
  // A single year is drawn across its width, since a line needs two points.
  const line = (values) => (values.length > 1 ? values.map((value, year) => at(start + year + 0.5, value)) : [at(start, values[0]), at(start + 1, values[0])]);
  for (const { campaign, low, high } of fans) {
    element(svg, "polygon", { class: `fan c${campaign % 8}`, points: [...line(low), ...line(high).reverse()].join(" ") });
  }
  for (const { campaign, median } of fans) element(svg, "polyline", { class: `c${campaign % 8}`, points: line(median).join(" ") });
  for (const [year, cases, isWhole] of past) {
    const [cx, cy] = at(year, cases);
    element(svg, "circle", { class: isWhole ? "c6" : "c6 partial", cx, cy, r: 3 });
  }
}

function drawAgainst(figure, { points, highest }) {
  const [side, left, top] = [200, 56, 8];
  const svg = element(figure, "svg", { viewBox: `0 0 ${left + side + 20} ${top + side + 38}`, role: "img" });
  figure.prepend(svg);
  const scale = countScale(highest);
  const [x, y] = [(value) => left + side * scale.share(value), (value) => top + side * (1 - scale.share(value))];
  for (const level of scale.levels) {
    element(svg, "line", { class: "grid", x1: left, x2: left + side, y1: y(level), y2: y(level) });
    element(svg, "line", { class: "grid", x1: x(level), x2: x(level), y1: top, y2: top + side });
    if (level === 1 && x(1) - x(0) < 16) continue; // Its label would run into that of 0.
    const label = level.toLocaleString("en", { notation: "compact" });
    element(svg, "text", { x: left - 6, y: y(level) + 4, "text-anchor": "end" }, label);
    element(svg, "text", { x: x(level), y: top + side + 17, "text-anchor": "middle" }, label);
  }
  element(svg, "text", { x: left + side / 2, y: top + side + 34, "text-anchor": "middle" }, "median forecast");
  element(svg, "text", { transform: `translate(10 ${top + side / 2}) rotate(-90)`, "text-anchor": "middle" }, "happened");
  element(svg, "line", { class: "target", x1: left, x2: left + side, y1: top + side, y2: top });
  for (const [forecast, happened, isInside] of points) {
    element(svg, "circle", { class: isInside ? "c0" : "c3", cx: x(forecast), cy: y(happened), r: 2.4 });
  }
}

function drawCharts(within) {
  for (const figure of within.querySelectorAll("[data-against]")) drawAgainst(figure, JSON.parse(figure.dataset.against));
  for (const figure of within.querySelectorAll("[data-futures]")) drawFutures(figure, JSON.parse(figure.dataset.futures));
  for (const figure of within.querySelectorAll("[data-options]")) drawOptions(figure, JSON.parse(figure.dataset.options));
  for (const figure of within.querySelectorAll("[data-fit]")) drawFit(figure, JSON.parse(figure.dataset.fit));
}
