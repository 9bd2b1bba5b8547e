
// A column counts the compiles that started in its slice of the build.
function timeline(report) {
  const slices = Array.from({ length: 60 }, () => Object.fromEntries(Object.keys(OUTCOMES).map((outcome) => [outcome, 0])));
  const width = Math.max(1, lengthOf(report.totals) + 1) / slices.length;
  for (const unit of report.units) {
    slices[Math.max(0, Math.min(slices.length - 1, Math.floor((unit.start_millis - report.totals.start_millis) / width)))][unit.outcome]++;
  }
  const columns = slices.map((parts, index) => ({ parts, title: `${plural(sum(parts), "call")} at ${time(index * width)}` }));
  const top = 2 * Math.ceil(Math.max(...slices.map(sum)) / 2);
  return [quiet(`The calls that started in each ${time(width)}.`), chart(columns, top, count, ["0", time(lengthOf(report.totals))]), legend(Object.keys(OUTCOMES))];
}

function unitTable(units) {
  const outcome = (unit) => OUTCOMES[unit.outcome] + (unit.automatic_pch ? ", PCH" : "");
  const cost = (unit) => (unit.outcome.endsWith("miss") ? unit.cpu_millis : 0);
  const figure = (amount, format) => (amount ? format(amount) : "");
  const columns = [
    { title: "Source", className: "text", key: (unit) => unit.source, cell: (unit) => [unit.source, narrow(unit.cause)] },
    { title: "Outcome", key: (unit) => unit.outcome, cell: (unit) => mark(unit.outcome, outcome(unit)) },
    { title: "Cause", className: "text wide", key: (unit) => unit.cause, cell: (unit) => unit.cause },
    { title: "Time", className: "number", key: (unit) => unit.millis, cell: (unit) => (unit.outcome === "uncacheable" ? "" : time(unit.millis)) },
    { title: "Compiling", className: "number wide", key: cost, cell: (unit) => figure(cost(unit), time) },
    { title: "Saved", className: "number wide", key: (unit) => unit.saved_millis, cell: (unit) => figure(unit.saved_millis, time) },
    { title: "Output", className: "number wide", key: (unit) => unit.bytes, cell: (unit) => figure(unit.bytes, size) },
  ];
  const matches = (unit, text, choices) => (!choices.outcome || unit.outcome === choices.outcome) && `${unit.source} ${unit.cause}`.toLowerCase().includes(text);
  return browsable(columns, units, 3, matches, [{ name: "outcome", title: "Outcome", options: [["", "Every outcome"], ...Object.entries(OUTCOMES)] }]);
}

function buildPage(report) {
  const { totals, pchs, missing_records: missing } = report;
  const calls = sum(byOutcome(totals));
  document.title = `${nameOf(report)}${report.scope && ` (${scopeName(report.scope)})`} - Once`;
  const head = element("h1", {}, nameOf(report) || "Once");
  if (!calls) return [head, section("No compiles", quiet("Put once in front of the compiler, and build."))];
  const bypasses = [
    { title: "Reason", className: "text", cell: (row) => [row.summary, row.detail && quiet("For example: " + row.detail)] },
    { title: "Calls", className: "number", cell: (row) => count(row.units) },
  ];
  const download = served && Object.assign(link(report.address + "/trace", { scope: report.scope }, "Timeline for Perfetto"), { download: "once-trace.json" });
  return [
    head,
    facts(report),
    quiet(`${date(totals.start_millis)}, for ${time(lengthOf(totals))}. Build ${report.build}.`),
    served && element("p", { className: "facts" }, link(report.address + "/compare", { scope: report.scope }, "Compare with the main branch"), download),
    missing && notice(`The records of ${count(missing)} of its ${plural(calls, "call")} are gone, or too many to list. Only the totals and the causes of misses count those.`),
    tiles(...usualTiles(totals), [
      "Automatic PCHs",
      plural(pchs.automatic, "use"),
      `a net ${pchs.net_millis < 0 ? "loss" : "gain"} of about ${time(Math.abs(pchs.net_millis))}` + (pchs.own ? `; ${count(pchs.own)} had the build's own` : ""),
    ]),
    report.units.length && section("Timeline", ...timeline(report)),
    pair(
      section("Misses, by cause", costs(report.causes, "Nothing missed.")),
      section("Costliest headers", costs(report.headers, missing ? "The records that are left name no changed header." : "No changed header caused a miss.")),
    ),
    report.links.length && section("Links that missed, by cause", costs(report.links)),
    report.uncacheable.length && section("Uncacheable calls", tableOf(bypasses, report.uncacheable)),
    report.units.length && section("Units", ...unitTable(report.units)),
  ];
}
