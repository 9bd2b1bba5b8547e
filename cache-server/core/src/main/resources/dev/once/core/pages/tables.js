
// Each column is {title, cell, className}, and has `key` if it can be sorted by. A narrow screen
// does without those of the class "wide".
function tableOf(columns, rows, heading = (column) => element("th", { className: column.className ?? "" }, column.title)) {
  const line = (row) => element("tr", {}, columns.map((column) => element("td", { className: column.className ?? "" }, column.cell(row))));
  return element("table", {}, element("thead", {}, element("tr", {}, columns.map(heading))), element("tbody", {}, rows.map(line)));
}

// What a narrow screen shows in place of the columns that it lacks.
const narrow = (...texts) => element("p", { className: "quiet narrow" }, texts.filter(Boolean).join(", "));

// Only a page of the rows is ever in the document, however many there are. A menu is {name, title,
// options}, and `matches` finds its value in the address.
function browsable(columns, all, firstSort, matches, menus = []) {
  const PAGE = 50;
  const sortName = (column) => column.title.toLowerCase().replaceAll(" ", "_");
  const holder = element("div");
  const position = element("span", { className: "quiet" });
  const search = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter", autocomplete: "off", defaultValue: chosen("find") });
  const previous = element("button", { onclick: () => turn(-1) }, "Previous");
  const next = element("button", { onclick: () => turn(1) }, "Next");
  let current = 1;

  function change(parameters) {
    remember({ page: "", ...parameters });
    show();
  }

  function turn(by) {
    change({ page: current + by > 1 && current + by });
    holder.closest("section").scrollIntoView();
  }

  function show() {
    const sorted = columns.find((column) => column.key && sortName(column) === chosen("sort")) ?? columns[firstSort];
    const descending = chosen("order") !== "up";
    const order = (a, b) => (sorted.key(a) < sorted.key(b) ? -1 : sorted.key(a) > sorted.key(b) ? 1 : 0) * (descending ? -1 : 1);
    const choices = Object.fromEntries(menus.map(({ name }) => [name, chosen(name)]));
    const text = search.value.toLowerCase();
    const rows = all.filter((row) => matches(row, text, choices)).sort(order);
    current = Math.max(1, Math.min(parseInt(chosen("page")) || 1, Math.ceil(rows.length / PAGE)));
    const first = (current - 1) * PAGE;
    const shown = rows.slice(first, first + PAGE);

    function heading(column) {
      const sort = () => {
        const down = sorted === column ? !descending : Boolean(column.className?.includes("number"));
        change({ sort: sortName(column), order: down ? "" : "up" });
        holder.querySelector("[aria-sort] button").focus();
      };
      const cell = element("th", { className: column.className ?? "" }, column.key ? element("button", { onclick: sort }, column.title) : column.title);
      if (column === sorted) cell.setAttribute("aria-sort", descending ? "descending" : "ascending");
      return cell;
    }

    holder.replaceChildren(tableOf(columns, shown, heading));
    position.textContent = shown.length ? `${count(first + 1)} to ${count(first + shown.length)} of ${count(rows.length)}` : "Nothing matches.";
    previous.disabled = current === 1;
    next.disabled = first + PAGE >= rows.length;
  }

  search.addEventListener("input", () => change({ find: search.value }));
  const selects = menus.map(({ name, title, options }) => menu(title, chosen(name), options, (value) => change({ [name]: value })));
  show();
  return [element("div", { className: "controls" }, search, selects), holder, element("div", { className: "controls" }, previous, next, position)];
}

// The rows add up to all that there is: the last may stand for the causes that were not kept.
function costs(rows, none) {
  const FIRST = 15;
  if (!rows.length) return quiet(none);
  const most = Math.max(...rows.map((row) => row.millis));
  const columns = [
    { title: "Cause", className: "text", cell: (row) => [row.summary, row.detail && quiet(row.detail)] },
    { title: "Units", className: "number", cell: (row) => count(row.units) },
    { title: "Time", className: "number", cell: (row) => time(row.millis) },
    { title: "", className: "wide", cell: (row) => stack("bar", { miss: row.millis }, most) },
  ];
  if (rows.length <= FIRST + 1) return tableOf(columns, rows);
  const rest = rows.slice(FIRST);
  const others = { summary: "other causes", units: total(rest, (row) => row.units), millis: total(rest, (row) => row.millis) };
  const holder = element("div", {}, tableOf(columns, [...rows.slice(0, FIRST), others]));
  holder.append(element("div", { className: "controls" }, element("button", { onclick: () => holder.replaceChildren(tableOf(columns, rows)) }, "Show all")));
  return holder;
}
