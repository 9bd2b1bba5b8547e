
// A column counts the compiles that started in its slice of the build.
function timeline(report) {
  const { start_millis: start, end_millis: end } = report.totals;
  const slices = Array.from({ length: 60 }, () => ({ local_hit: 0, remote_hit: 0, miss: 0, uncacheable: 0 }));
  const width = Math.max(1, end - start + 1) / slices.length;
  for (const unit of report.units) {
    slices[Math.max(0, Math.min(slices.length - 1, Math.floor((unit.start_millis - start) / width)))][unit.outcome]++;
  }
  const top = Math.max(...slices.map(sum));
  const columns = slices.map((parts, index) => ({ parts, title: `${plural(sum(parts), "compile")} at ${time(index * width)}` }));
  return [...chart(columns, top, [`${plural(top, "compile")} started in ${time(width)}`, "0", time(end - start)]), legend(Object.keys(OUTCOMES))];
}

function unitTable(units) {
  const options = [["", "Every outcome"], ...Object.entries(OUTCOMES)].map(([value, title]) => element("option", { value }, title));
  const outcome = element("select", { ariaLabel: "Outcome" }, options);
  const columns = [
    { title: "Source", className: "text", key: (unit) => unit.source, cell: (unit) => unit.source },
    { title: "Outcome", key: (unit) => unit.outcome, cell: (unit) => mark(unit.outcome, OUTCOMES[unit.outcome] + (unit.automatic_pch ? ", PCH" : "")) },
    { title: "Cause", className: "text", key: (unit) => unit.cause, cell: (unit) => unit.cause },
    { title: "Time", className: "number", key: (unit) => unit.millis, cell: (unit) => (unit.outcome === "uncacheable" ? "" : time(unit.millis)) },
    { title: "Saved", className: "number", key: (unit) => unit.saved_millis, cell: (unit) => (unit.saved_millis ? time(unit.saved_millis) : "") },
    { title: "Output", className: "number", key: (unit) => unit.bytes, cell: (unit) => (unit.bytes ? size(unit.bytes) : "") },
  ];
  const matches = (unit, text) => (!outcome.value || unit.outcome === outcome.value) && `${unit.source} ${unit.cause}`.toLowerCase().includes(text);
  return browsable(columns, units, 3, matches, [outcome]);
}

function buildPage(report, served) {
  const { totals, pchs } = report;
  const calls = sum(byOutcome(totals));
  document.title = `${report.label || report.build} - Once`;
  const head = [
    served ? element("a", { href: ".." }, "All builds") : null,
    element("h1", {}, report.label || report.build || "Once"),
  ];
  if (!calls) return [...head, section("No compiles", quiet("Put once in front of the compiler, and build."))];
  const bypasses = [
    { title: "Reason", className: "text", cell: (row) => [row.summary, row.detail && quiet("For example: " + row.detail)] },
    { title: "Calls", className: "number", cell: (row) => count(row.units) },
  ];
  return [
    ...head,
    quiet(`${date(totals.start_millis)}, for ${time(totals.end_millis - totals.start_millis)}. Build ${report.build}.`),
    report.units.length < calls ? quiet(`Only ${count(report.units.length)} of its ${count(calls)} records are shown. The totals count them all.`) : null,
    tiles(
      ["Hit rate", hitRate(totals), `${count(totals.local_hits)} local, ${count(totals.remote_hits)} from the server`],
      ["Compiling saved", time(totals.saved_millis), "by hits and precompiled headers"],
      ["Misses", count(totals.misses), plural(totals.uncacheable, "uncacheable call") + " besides"],
      ["Automatic PCHs", plural(pchs.automatic, "use"), `a net ${pchs.net_millis < 0 ? "loss" : "gain"} of about ${time(Math.abs(pchs.net_millis))}` + (pchs.own ? `; ${count(pchs.own)} had the build's own` : "")],
    ),
    section("Timeline", ...timeline(report)),
    pair(
      section("Misses, by cause", costs(report.causes, "Nothing missed.")),
      section("Costliest headers", costs(report.headers, "No changed header caused a miss.")),
    ),
    report.uncacheable.length ? section("Uncacheable calls", tableOf(bypasses, report.uncacheable)) : null,
    section("Units", ...unitTable(report.units)),
  ];
}
