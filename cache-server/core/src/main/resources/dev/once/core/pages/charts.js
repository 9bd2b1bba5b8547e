
// The parts are amounts by outcome, and `whole` is the amount that fills the container.
function stack(className, parts, whole) {
  const piece = ([outcome, amount]) => {
    const made = element("i", { className: outcome });
    made.style.flexBasis = Math.min(100, (100 * amount) / Math.max(whole, 1e-9)) + "%";
    return made;
  };
  return element("div", { className }, Object.entries(parts).map(piece));
}

const outcomeBar = (totals) => stack("bar", byOutcome(totals), sum(byOutcome(totals)));
const legend = (outcomes) => element("div", { className: "legend" }, outcomes.map((outcome) => mark(outcome, OUTCOMES[outcome])));

// Each column is {parts, title}, and may have a `label` to stand above it. `scale` writes an amount.
function chart(columns, top, scale, [from, to]) {
  const MAX_LABELLED = 8;
  const bar = (column) => element("div", { title: column.title }, element("span", {}, columns.length <= MAX_LABELLED && column.label), stack("", column.parts, top));
  const ticks = [top, top / 2, 0].map((amount) => element("span", {}, scale(amount)));
  return element(
    "div",
    { className: "chart" },
    element("div", { className: "ticks" }, ticks),
    element("div", { className: "columns", role: "img", ariaLabel: `Up to ${scale(top)}, from ${from} to ${to}` }, columns.map(bar)),
    element("div", { className: "axis" }, element("span", {}, from), element("span", {}, to)),
  );
}
