
const MAX_COLUMNS = 40;
const UNITS = [["minute", 1], ["ten minutes", 10], ["hour", 60], ["six hours", 360], ["day", 1440], ["week", 10080], ["30 days", 43200]];

// The builds, the oldest first: each by itself if they are few, and otherwise in equal periods.
function periods(builds) {
  const startOf = (build) => build.totals.start_millis;
  const all = [...builds].sort((a, b) => startOf(a) - startOf(b));
  if (all.length <= MAX_COLUMNS) return { unit: "build", columns: all.map((build) => ({ start: startOf(build), name: nameOf(build) + ", ", builds: [build] })) };
  const span = startOf(all.at(-1)) - startOf(all[0]);
  const [unit, minutes] = UNITS.find(([, length]) => length * 60e3 * (MAX_COLUMNS - 1) >= span) ?? [plural(Math.ceil(span / 864e5 / MAX_COLUMNS), "day"), 1440 * Math.ceil(span / 864e5 / MAX_COLUMNS)];
  const width = minutes * 60e3;
  const zone = new Date().getTimezoneOffset() * 60e3;
  const first = Math.floor((startOf(all[0]) - zone) / width) * width + zone;
  const indexOf = (build) => Math.floor((startOf(build) - first) / width);
  const columns = Array.from({ length: indexOf(all.at(-1)) + 1 }, (_, index) => ({ start: first + index * width, name: "", builds: [] }));
  all.forEach((build) => columns[indexOf(build)].builds.push(build));
  return { unit, columns };
}

const field = (builds, name) => total(builds, (build) => build.totals[name]);
const rateOf = (builds) => field(builds, "hits") / Math.max(1, field(builds, "hits") + field(builds, "misses"));

function trends(builds) {
  const { unit, columns } = periods(builds);
  const ends = [date(columns[0].start), date(columns.at(-1).start)];
  const rates = columns.map(({ start, name, builds: some }) => {
    const whole = Math.max(1, field(some, "hits") + field(some, "misses"));
    const label = some.length ? percent(rateOf(some)) : "";
    return {
      parts: { local_hit: field(some, "local_hits") / whole, remote_hit: field(some, "remote_hits") / whole, miss: field(some, "misses") / whole },
      label,
      title: `${name}${date(start)}: ${label || "no build"}, ${plural(field(some, "hits"), "hit")}, ${plural(field(some, "misses"), "miss", "misses")}`,
    };
  });
  const times = columns.map(({ start, name, builds: some }) => ({
    parts: { local_hit: field(some, "saved_millis"), miss: field(some, "miss_millis") },
    title: `${name}${date(start)}: ${time(field(some, "saved_millis"))} saved, ${time(field(some, "miss_millis"))} spent`,
  }));
  const each = () => quiet(`One column for each ${unit}.`);
  return pair(
    section("Hit rate", each(), chart(rates, 1, percent, ends), legend(["local_hit", "remote_hit", "miss"])),
    section("Compiling", each(), chart(times, Math.max(...times.map((column) => sum(column.parts))), time, ends), element("div", { className: "legend" }, mark("local_hit", "Saved"), mark("miss", "Spent on misses"))),
  );
}

// Each job's or machine's latest build beside its earlier ones, so that a fall is not lost in the sum.
function breakdown(title, filter, builds, namesOf) {
  const ROWS = 8;
  const CLEAR_FALL = 0.2;
  const groups = new Map();
  for (const build of builds) {
    for (const name of namesOf(build).filter(Boolean)) groups.has(name) ? groups.get(name).push(build) : groups.set(name, [build]);
  }
  const rows = [...groups].map(([name, [latest, ...earlier]]) => ({ name, latest, earlier, fall: earlier.length ? rateOf(earlier) - rateOf([latest]) : 0 }));
  const hasFallen = (row) => row.fall >= CLEAR_FALL;
  rows.sort((a, b) => (hasFallen(a) || hasFallen(b) ? b.fall - a.fall : 0));
  const columns = [
    { title, className: "text", cell: (row) => [link("", { ...filters(), [filter]: row.name }, row.name), hasFallen(row) && element("p", {}, mark("miss", `fell by ${Math.round(100 * row.fall)} points`))] },
    { title: "Builds", className: "number wide", cell: (row) => count(row.earlier.length + 1) },
    { title: "Before", className: "number", cell: (row) => (row.earlier.length ? percent(rateOf(row.earlier)) : "-") },
    { title: "Latest", className: "number", cell: (row) => link(row.latest.address, {}, hitRate(row.latest.totals)) },
  ];
  const more = rows.length > ROWS && quiet(`These are ${ROWS} of ${count(rows.length)}: first those that have fallen, and then the most recent.`);
  return rows.length && section(`Hit rate by ${title.toLowerCase()}`, tableOf(columns, rows.slice(0, ROWS)), more);
}

function scopeTable(scopes) {
  const ROWS = 20;
  const columns = [
    { title: "Scope", className: "text", cell: (row) => link("", { ...filters(), scope: row.scope || TRUSTED }, scopeName(row.scope)) },
    { title: "Builds", className: "number", cell: (row) => count(row.builds) },
    { title: "Hit rate", className: "number", cell: (row) => hitRate(row.totals) },
    { title: "Misses", className: "number wide", cell: (row) => count(row.totals.misses) },
    { title: "Saved", className: "number", cell: (row) => time(row.totals.saved_millis) },
  ];
  return [tableOf(columns, scopes.slice(0, ROWS)), scopes.length > ROWS && quiet(`These are ${ROWS} of ${count(scopes.length)}. The filter above has the others.`)];
}

function buildTable(builds) {
  const origin = (build) => [build.project, build.branch, build.commit.slice(0, 8), build.job].filter(Boolean).join(", ");
  const name = (build) => [link(build.address, {}, nameOf(build)), build.scope && scopeBadge(build.scope), quiet(origin(build)), narrow(date(build.totals.start_millis))];
  const calls = (build) => sum(byOutcome(build.totals));
  const columns = [
    { title: "Build", className: "text", key: nameOf, cell: name },
    { title: "Started", className: "wide", key: (build) => build.totals.start_millis, cell: (build) => date(build.totals.start_millis) },
    { title: "Machines", className: "text wide", key: machinesOf, cell: machinesOf },
    { title: "Calls", className: "number wide", key: calls, cell: (build) => count(calls(build)) },
    { title: "Hit rate", className: "number", key: (build) => build.totals.hit_rate, cell: (build) => hitRate(build.totals) },
    { title: "", className: "wide", cell: (build) => outcomeBar(build.totals) },
    { title: "Took", className: "number", key: (build) => lengthOf(build.totals), cell: (build) => time(lengthOf(build.totals)) },
    { title: "Saved", className: "number wide", key: (build) => build.totals.saved_millis, cell: (build) => time(build.totals.saved_millis) },
  ];
  return browsable(columns, builds, 1, (build, text) => [build.label, build.build, build.scope, origin(build), ...build.machines].join(" ").toLowerCase().includes(text));
}

function overviewPage({ scope, totals, causes, scopes, builds }) {
  const { cluster, limits, viewer, choices } = page.server;
  const bytes = (name) => size(total(cluster.nodes, (node) => node[name]));
  const storage = ["Storage", bytes("disk_bytes"), `of ${bytes("limit_bytes")} on ${plural(cluster.nodes.length, "node")}`];
  const server = [section("Nodes", ...nodeTable(cluster)), limitSections(limits)];
  const title = element("h1", {}, "Once" + (viewer.namespace ? ": " + viewer.namespace : ""));
  if (!builds.length) {
    return choices.machine.length ? [title, filterBar(true), section("No build matches", quiet("Clear the filters, or widen the range.")), ...server] : [title, section("No builds yet", quiet(firstSteps(page.server))), ...server];
  }
  const counted = builds.filter((build) => build.scope === scope);
  const compiling = counted.filter((build) => build.totals.hits + build.totals.misses);
  return [
    title,
    filterBar(true),
    quiet(scopeBadge(scope), ` These figures are of ${plural(counted.length, "build")} since ${date(totals.start_millis)}.`, scopes.length > 1 && " Other scopes are counted apart, below."),
    tiles(...usualTiles(totals), storage),
    compiling.length && trends(compiling),
    pair(
      breakdown("Job", "job", compiling, (build) => [build.job]),
      breakdown("Machine", "machine", compiling, (build) => build.machines),
    ),
    pair(section("Top causes of misses", costs(causes, "Nothing missed.")), scopes.length > 1 && section("Scopes", ...scopeTable(scopes))),
    section("Builds", ...buildTable(builds)),
    ...server,
  ];
}
