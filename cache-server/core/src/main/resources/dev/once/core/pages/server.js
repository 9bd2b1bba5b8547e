
function nodeTable(cluster) {
  const answers = (node) => node.limit_bytes > 0;
  const columns = [
    { title: "Node", className: "text", cell: (node) => [node.url, node.id && quiet([node.id, node.zone].filter(Boolean).join(", "))] },
    { title: "State", cell: (node) => mark(answers(node) ? "local_hit" : "miss", node.state) },
    { title: "Repair", className: "wide", cell: (node) => (!answers(node) ? "" : node.repaired ? "done" : node.repair_percent + "%") },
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

// A server that listens on every address does not know by which it is reached, but the browser does.
function remoteAddress(cluster) {
  return cluster.nodes[0].url.replace(/\/\/(0\.0\.0\.0|\[[0:]+\]):/, `//${location.hostname}:`);
}

function firstSteps({ cluster, viewer }) {
  const settings = [`ONCE_REMOTE=${remoteAddress(cluster)}`, viewer.may_choose && viewer.namespace && `ONCE_NAMESPACE=${viewer.namespace}`].filter(Boolean).join(" and ");
  return `Set ${settings}${viewer.token && ", with a token that may write in ONCE_TOKEN"}, and build with "once run -- make CC='once gcc'".`;
}
