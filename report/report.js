// Sorts and filters the table of series, and shows one series' detail on demand.
"use strict";

function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// The table of series

function sortKey(cell) {
  const text = cell.textContent.trim();
  if (text === "" || text === "–") return null;
  const number = Number(text.replace(/[,!]/g, ""));
  return cell.tagName === "TD" && !Number.isNaN(number) ? number : text;
}

function sortBy(table, heading) {
  const body = table.tBodies[0];
  const rows = [...body.rows].map((row) => ({ row, key: sortKey(row.cells[heading.cellIndex]) }));
  const before = heading.getAttribute("aria-sort");
  const numeric = rows.some(({ key }) => typeof key === "number");
  const descending = before ? before === "ascending" : numeric;
  rows.sort((a, b) => {
    if (a.key === null || b.key === null) return (a.key === null) - (b.key === null);
    const order = numeric ? a.key - b.key : a.key.localeCompare(b.key, "en", { numeric: true });
    return descending ? -order : order;
  });
  body.append(...rows.map(({ row }) => row));
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", descending ? "descending" : "ascending");
}

function filterBy(table, words, counter) {
  const wanted = words.toLowerCase().split(/\s+/);
  const rows = [...table.tBodies[0].rows];
  for (const row of rows) {
    const names = row.querySelectorAll("th, .words");
    const text = [...names].map((cell) => cell.textContent.toLowerCase()).join(" ");
    row.hidden = !wanted.every((word) => text.includes(word));
  }
  counter.textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length} series`;
}

function enliven(figure, details) {
  const table = figure.querySelector("table");
  const [input, counter] = figure.querySelectorAll(".filter input, .filter output");
  input.addEventListener("input", () => filterBy(table, input.value, counter));
  filterBy(table, "", counter);
  figure.querySelector(".filter").hidden = false;
  for (const heading of table.tHead.rows[0].cells) {
    heading.replaceChildren(element("button", { onclick: () => sortBy(table, heading) }, heading.textContent));
  }
  for (const row of table.tBodies[0].rows) {
    const name = row.cells[0].textContent;
    row.cells[0].replaceChildren(element("button", {}, name));
    row.addEventListener("click", () => showDetail(details.find((detail) => detail.label === name)));
  }
}

// One series' detail

function showDetail(detail) {
  const content = dialog.querySelector("article");
  dialog.querySelector("h2").textContent = detail.label + (detail.simulated ? " (simulated data)" : "");
  content.replaceChildren(element("p", {}, detail.sentences.join(" ")));
  if (detail.warnings.length) content.append(element("aside", { className: "warnings" }, list(detail.warnings)));
  dialog.showModal();
  dialog.scrollTop = 0;
  content.append(plot(detail.plot, content.clientWidth), ...detail.tables.map(grid));
  content.append(element("h3", {}, "Data"), list(detail.notes));
  const notes = [...document.querySelectorAll("#data [data-series]")].find((one) => one.dataset.series === detail.name);
  if (notes) content.append(notes.querySelector(".facts").cloneNode(true));
}

function list(items) {
  return element("ul", { className: "notes" }, ...items.map((item) => element("li", {}, item)));
}

function grid(table) {
  const head = table.headings.map((line, depth) => {
    const last = depth === table.headings.length - 1;
    const stub = element("th", { className: "stub" }, last ? table.stub : "");
    const spans = line.map(([words, colSpan]) => element("th", { colSpan, className: !last && words ? "span" : "" }, words));
    return element("tr", {}, stub, ...spans);
  });
  const body = table.rows.map(([name, ...cells]) => {
    const parts = cells.map((cell) => cell.split("|"));
    const numbers = parts.map(([text, className = ""]) => element("td", { className }, text));
    return element("tr", {}, element("th", { className: "stub" }, name), ...numbers);
  });
  const drawn = element("table", {}, element("thead", {}, ...head), element("tbody", {}, ...body));
  return element(
    "figure", { className: "table" },
    element("figcaption", {}, table.title),
    element("div", { className: "scroll" }, drawn),
    element("p", { className: "note" }, table.note),
  );
}

function roundStep(span, ticks) {
  const power = 10 ** Math.floor(Math.log10(span / ticks));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= span / ticks);
}

function monthTicks(first, last, most) {
  const months = [1, 2, 3, 6, 12, 24, 60, 120, 600].find((n) => (last - first) / 30.4 / n <= most);
  const year = new Date(first * 864e5).getUTCFullYear();
  const ticks = [];
  for (let month = 0; ; month += months) {
    const date = new Date(Date.UTC(year - (year % 10), month));
    if (date / 864e5 > last) return ticks;
    if (date / 864e5 >= first) ticks.push([date / 864e5, date.toISOString().slice(0, months < 12 ? 7 : 4)]);
  }
}

// Days count from 1970, and `loss` and `var` are whole multiples of `unit` percent.
function plot(path, width) {
  const height = 240, left = 44, right = width - 16, top = 20, bottom = height - 22;
  let day = path.first;
  const days = path.gaps.map((gap) => (day += gap));
  const [loss, risk] = [path.loss, path.var].map((values) => values.map((value) => value * path.unit));
  const low = Math.min(0, ...loss), high = Math.max(...loss, ...risk, low + path.unit);
  const x = (value) => (left + ((right - left) * (value - days[0])) / (days.at(-1) - days[0] || 1)).toFixed(1);
  const y = (value) => (bottom - ((bottom - top) * (value - low)) / (high - low)).toFixed(1);

  const svg = shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": path.title });
  svg.append(shape("text", { x: 0, y: 10 }, "Loss (%)"));
  const step = roundStep(high - low, 6);
  for (let i = Math.ceil(low / step); i * step <= high; i++) {
    svg.append(shape("line", { x1: left, x2: right, y1: y(i * step), y2: y(i * step) }));
    svg.append(shape("text", { x: left - 6, y: y(i * step), dy: 4, "text-anchor": "end" }, Number((i * step).toPrecision(3))));
  }
  for (const [tick, words] of monthTicks(days[0], days.at(-1), width / 80)) {
    svg.append(shape("line", { x1: x(tick), x2: x(tick), y1: top, y2: bottom }));
    svg.append(shape("text", { x: x(tick), y: height - 6, "text-anchor": "middle" }, words));
  }
  for (const [kind, values] of [["loss", loss], ["var", risk]]) {
    svg.append(shape("polyline", { class: kind, points: values.map((value, i) => `${x(days[i])},${y(value)}`).join(" ") }));
  }
  for (const i of path.hits) {
    const words = `${new Date(days[i] * 864e5).toISOString().slice(0, 10)}: ${loss[i].toFixed(2)}% against a VaR of ${risk[i].toFixed(2)}%`;
    svg.append(shape("circle", { cx: x(days[i]), cy: y(loss[i]), r: 2.8 }, shape("title", {}, words)));
  }
  const note = element("p", { className: "note" }, "Grey: the losses. Blue: the VaR forecast for each. Dots: losses beyond it.");
  return element("figure", { className: "plot" }, element("figcaption", {}, path.title), svg, note);
}

// Set-up

enliven(document.querySelector("figure.series"), JSON.parse(document.getElementById("details").textContent));
const dialog = document.getElementById("detail");
dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());
