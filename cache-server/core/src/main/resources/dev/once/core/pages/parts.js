"use strict";

// Strings among the children become text nodes, so nothing that users wrote is ever parsed.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat().filter((child) => child !== null && child !== ""));
  return made;
}

const OUTCOMES = { local_hit: "Local hit", remote_hit: "Server hit", miss: "Miss", uncacheable: "Uncacheable" };

const count = (number) => number.toLocaleString("en");
const plural = (number, one, many = one + "s") => `${count(number)} ${number === 1 ? one : many}`;
const percent = (share) => Math.floor(share * 1000 + 1e-9) / 10 + "%";
const date = (millis) => new Date(millis).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
const quiet = (text) => element("p", { className: "quiet" }, text);
const mark = (outcome, text) => element("span", { className: "mark " + outcome }, text);
const section = (title, ...children) => element("section", {}, element("h2", {}, title), ...children);
const pair = (...sections) => element("div", { className: "pair" }, sections);
const hitRate = (totals) => (totals.hits + totals.misses ? percent(totals.hit_rate) : "-");

function time(millis) {
  if (millis < 1000) return Math.round(millis) + " ms";
  if (millis < 120e3) return (millis / 1e3).toFixed(1) + " s";
  return millis < 7200e3 ? Math.round(millis / 60e3) + " min" : (millis / 3600e3).toFixed(1) + " h";
}

function size(bytes) {
  const unit = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return unit ? `${(bytes / 1024 ** unit).toFixed(1)} ${"KMGT"[unit - 1]}iB` : bytes + " B";
}

function byOutcome(totals) {
  return { local_hit: totals.local_hits, remote_hit: totals.remote_hits, miss: totals.misses, uncacheable: totals.uncacheable };
}

function tiles(...all) {
  const tile = ([title, value, remark]) =>
    element("div", { className: "tile" }, element("span", {}, title), element("b", {}, value), element("span", {}, remark));
  return element("div", { className: "tiles" }, all.map(tile));
}

// The parts are amounts by outcome, and `whole` is the amount that fills the container.
function stack(className, parts, whole) {
  const piece = ([outcome, amount]) => {
    const made = element("i", { className: outcome });
    made.style.flexBasis = (100 * amount) / Math.max(whole, 1e-9) + "%";
    return made;
  };
  return element("div", { className }, Object.entries(parts).map(piece));
}

const sum = (parts) => Object.values(parts).reduce((a, b) => a + b, 0);
const outcomeBar = (totals) => stack("bar", byOutcome(totals), sum(byOutcome(totals)));
const legend = (outcomes) => element("div", { className: "legend" }, outcomes.map((outcome) => mark(outcome, OUTCOMES[outcome])));

// Each column is {parts, title}. The labels stand at the top, the left end and the right end.
function chart(columns, top, [topLabel, from, to]) {
  const bars = columns.map((column) => Object.assign(stack("", column.parts, top), { title: column.title }));
  return [
    element("div", { className: "axis" }, topLabel),
    element("div", { className: "columns", role: "img", ariaLabel: `${topLabel}, from ${from} to ${to}` }, bars),
    element("div", { className: "axis" }, element("span", {}, from), element("span", {}, to)),
  ];
}

// Each column is {title, cell, className}, and has `key` if it can be sorted by.
function tableOf(columns, rows, heading = (column) => element("th", { className: column.className ?? "" }, column.title)) {
  const line = (row) => element("tr", {}, columns.map((column) => element("td", { className: column.className ?? "" }, column.cell(row))));
  return element("table", {}, element("thead", {}, element("tr", {}, columns.map(heading))), element("tbody", {}, rows.map(line)));
}

// Only a page of the rows is ever in the document, however many there are.
function browsable(columns, all, firstSort, matches, extraControls = []) {
  const PAGE = 50;
  const state = { column: columns[firstSort], descending: true, page: 0, rows: all };
  const search = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter" });
  const holder = element("div");
  const position = element("span", { className: "quiet" });
  const turn = (by) => () => {
    state.page += by;
    show();
  };
  const previous = element("button", { onclick: turn(-1) }, "Previous");
  const next = element("button", { onclick: turn(1) }, "Next");

  function heading(column) {
    const sort = () => {
      state.descending = state.column === column ? !state.descending : column.className === "number";
      state.column = column;
      select();
      holder.querySelector("[aria-sort] button").focus();
    };
    const cell = element("th", { className: column.className ?? "" }, column.key ? element("button", { onclick: sort }, column.title) : column.title);
    if (column === state.column) cell.setAttribute("aria-sort", state.descending ? "descending" : "ascending");
    return cell;
  }

  function show() {
    const shown = state.rows.slice(state.page * PAGE, (state.page + 1) * PAGE);
    holder.replaceChildren(tableOf(columns, shown, heading));
    const first = state.page * PAGE;
    position.textContent = shown.length ? `${count(first + 1)} to ${count(first + shown.length)} of ${count(state.rows.length)}` : "Nothing matches.";
    previous.disabled = state.page === 0;
    next.disabled = first + PAGE >= state.rows.length;
  }

  function select() {
    const key = state.column.key;
    const order = (a, b) => (key(a) < key(b) ? -1 : key(a) > key(b) ? 1 : 0) * (state.descending ? -1 : 1);
    state.rows = all.filter((row) => matches(row, search.value.toLowerCase())).sort(order);
    state.page = 0;
    show();
  }

  for (const control of [search, ...extraControls]) control.addEventListener("input", select);
  select();
  return [element("div", { className: "controls" }, search, extraControls), holder, element("div", { className: "controls" }, previous, next, position)];
}

function costs(rows, none) {
  if (!rows.length) return quiet(none);
  const columns = [
    { title: "Cause", className: "text", cell: (row) => [row.summary, row.detail && quiet(row.detail)] },
    { title: "Units", className: "number", cell: (row) => count(row.units) },
    { title: "Time", className: "number", cell: (row) => time(row.millis) },
    { title: "", cell: (row) => stack("bar", { miss: row.millis }, rows[0].millis) },
  ];
  return [tableOf(columns, rows.slice(0, 10)), rows.length > 10 ? quiet("These are the ten costliest.") : null];
}
