
// The builds, added up in equal periods up to the latest one.
function periods(builds) {
  const COLUMNS = 30;
  const starts = builds.map((build) => build.totals.start_millis);
  const last = Math.max(...starts);
  const span = last - Math.min(...starts);
  const width = [1, 10, 60, 360, 1440, 10080].map((minutes) => minutes * 60e3).find((one) => one * (COLUMNS - 1) >= span) ?? span / (COLUMNS - 1);
  const first = (Math.floor(last / width) - COLUMNS + 1) * width;
  const all = Array.from({ length: COLUMNS }, (_, index) => ({ start: first + index * width, local: 0, remote: 0, misses: 0, saved: 0 }));
  for (const { totals } of builds) {
    const period = all[Math.max(0, Math.min(COLUMNS - 1, Math.floor((totals.start_millis - first) / width)))];
    period.local += totals.local_hits;
    period.remote += totals.remote_hits;
    period.misses += totals.misses;
    period.saved += totals.saved_millis;
  }
  return all;
}

function trends(builds) {
  const all = periods(builds);
  const ends = [date(all[0].start), date(all.at(-1).start)];
  const rates = all.map(({ start, local, remote, misses }) => {
    const whole = Math.max(1, local + remote + misses);
    return {
      parts: { local_hit: local / whole, remote_hit: remote / whole, miss: misses / whole },
      title: `${date(start)}: ${plural(local + remote, "hit")}, ${plural(misses, "miss", "misses")}`,
    };
  });
  const most = Math.max(...all.map((period) => period.saved));
  const savings = all.map((period) => ({ parts: { local_hit: period.saved }, title: `${date(period.start)}: ${time(period.saved)}` }));
  return pair(
    section("Hit rate", ...chart(rates, 1, ["100%", ...ends]), legend(["local_hit", "remote_hit", "miss"])),
    section("Compiling saved", ...chart(savings, most, [time(most), ...ends])),
  );
}

function buildTable(builds) {
  const agents = (build) => (build.machines.length > 2 ? plural(build.machines.length, "machine") : build.machines.join(", "));
  const name = (build) => [element("a", { href: build.address }, build.label || build.build), build.scope && quiet("scope " + build.scope)];
  const calls = (build) => sum(byOutcome(build.totals));
  const columns = [
    { title: "Build", className: "text", key: (build) => build.label, cell: name },
    { title: "Started", key: (build) => build.totals.start_millis, cell: (build) => date(build.totals.start_millis) },
    { title: "Agents", className: "text", key: agents, cell: agents },
    { title: "Calls", className: "number", key: calls, cell: (build) => count(calls(build)) },
    { title: "Hit rate", className: "number", key: (build) => build.totals.hit_rate, cell: (build) => hitRate(build.totals) },
    { title: "", cell: (build) => outcomeBar(build.totals) },
    { title: "Saved", className: "number", key: (build) => build.totals.saved_millis, cell: (build) => time(build.totals.saved_millis) },
  ];
  return browsable(columns, builds, 1, (build, text) => [build.label, build.build, build.scope, ...build.machines].join(" ").toLowerCase().includes(text));
}

function nodeTable(cluster) {
  const answers = (node) => node.limit_bytes > 0;
  const columns = [
    { title: "Node", className: "text", cell: (node) => [node.url, node.id && quiet([node.id, node.zone].filter(Boolean).join(", "))] },
    { title: "State", cell: (node) => mark(answers(node) ? "local_hit" : "miss", node.state) },
    { title: "Repair", cell: (node) => (!answers(node) ? "" : node.repaired ? "done" : node.repair_percent + "%") },
    { title: "Disk", className: "number", cell: (node) => (answers(node) ? `${size(node.disk_bytes)} of ${size(node.limit_bytes)}` : "") },
  ];
  const remark = { none: "A single server.", unreachable: "etcd does not answer; this is the last list of members." }[cluster.etcd];
  return [tableOf(columns, cluster.nodes), quiet(remark ?? `Each entry is kept on ${plural(cluster.replicas, "node")}.`)];
}

function limitSections({ quotas, calls_per_second, tokens }) {
  const ROWS = 20;
  const quotaColumns = [
    { title: "Holder", className: "text", cell: (row) => [row.scope ? "scope " + row.scope : "trusted results", row.namespace && quiet("in " + row.namespace)] },
    { title: "Holds", className: "number", cell: (row) => `${size(row.bytes)} of ${size(row.quota_bytes)}` },
    { title: "Lost to quota", className: "number", cell: (row) => size(row.evicted_bytes) },
  ];
  const tokenColumns = [
    { title: "Token", className: "text", cell: (row) => row.label },
    { title: "Calls", className: "number", cell: (row) => count(row.calls) },
    { title: "Delayed", className: "number", cell: (row) => count(row.delayed) },
    { title: "Refused", className: "number", cell: (row) => count(row.refused) },
  ];
  const largest = (columns, rows) => [tableOf(columns, rows.slice(0, ROWS)), rows.length > ROWS ? quiet(`These are the ${ROWS} largest of ${count(rows.length)}.`) : null];
  const rate = quiet(`On this node since it started. Each token may make ${plural(calls_per_second, "call")} a second.`);
  return pair(
    section("Quotas", ...(quotas.length ? largest(quotaColumns, quotas) : [quiet("Nothing is stored.")])),
    section("Rate limit", ...(tokens.length ? [...largest(tokenColumns, tokens), rate] : [quiet("This server has no tokens, and so no rate limit.")])),
  );
}

function overviewPage({ namespace, totals, builds, causes, cluster, limits }) {
  const total = (field) => cluster.nodes.reduce((bytes, node) => bytes + node[field], 0);
  const nodes = section("Nodes", ...nodeTable(cluster));
  const head = [
    element("h1", {}, "Once" + (namespace ? ": " + namespace : "")),
    builds.length ? quiet(`${plural(builds.length, "build")} since ${date(totals.start_millis)}.`) : null,
    tiles(
      ["Hit rate", hitRate(totals), `${count(totals.local_hits)} local, ${count(totals.remote_hits)} from the server`],
      ["Compiling saved", time(totals.saved_millis), "by hits and precompiled headers"],
      ["Misses", count(totals.misses), plural(totals.uncacheable, "uncacheable call") + " besides"],
      ["Storage", size(total("disk_bytes")), `of ${size(total("limit_bytes"))} on ${plural(cluster.nodes.length, "node")}`],
    ),
  ];
  if (!builds.length) {
    const advice = `Set ONCE_REMOTE=${cluster.nodes[0].url}, with a token that may write if this server has tokens, and build with "once run -- make CC='once gcc'".`;
    return [...head, section("No builds yet", quiet(advice)), nodes, limitSections(limits)];
  }
  return [...head, trends(builds), section("Builds", ...buildTable(builds)), pair(section("Top causes of misses", costs(causes, "Nothing missed.")), nodes), limitSections(limits)];
}
