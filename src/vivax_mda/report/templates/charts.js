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

// Returns the drawing, and a function that turns data into its coordinates.
function axes(figure, first, last, highest, percent) {
  const [width, height, left, bottom] = [360, 190, 48, 22];
  const svg = element(figure, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img" });
  figure.prepend(svg);
  const step = niceStep(highest || 1, 4);
  const top = Math.ceil((highest || 1) / step) * step;
  const at = (x, y) => [left + ((x - first) / (last - first)) * (width - left - 16), 8 + (1 - Math.min(y / top, 1)) * (height - bottom - 8)];
  for (let level = 0; level <= top + step / 2; level += step) {
    const [x1, y] = at(first, level);
    const label = (percent ? 100 * level : level).toLocaleString("en", { maximumSignificantDigits: 3 });
    element(svg, "line", { class: "grid", x1, x2: width - 16, y1: y, y2: y });
    element(svg, "text", { x: left - 6, y: y + 4, "text-anchor": "end" }, label + (percent ? "%" : ""));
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
  const [svg, at] = axes(figure, from, from + months / 12, Math.max(...series.flat()), percent);
  series.forEach((values, option) => {
    const points = values.map((value, month) => at(from + (month + 0.5) / 12, value));
    element(svg, "polyline", { class: `c${option % 8}`, points: points.join(" ") });
  });
}

function drawFit(figure, { years, observed, fitted, from, forecast }) {
  const seen = Math.max(...observed, ...fitted[2], forecast[1]);
  const [svg, at] = axes(figure, Math.floor(years[0]), from + 1, Math.max(seen, Math.min(forecast[2], 3 * seen)));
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

function drawCharts(within) {
  for (const figure of within.querySelectorAll("[data-options]")) drawOptions(figure, JSON.parse(figure.dataset.options));
  for (const figure of within.querySelectorAll("[data-fit]")) drawFit(figure, JSON.parse(figure.dataset.fit));
}
