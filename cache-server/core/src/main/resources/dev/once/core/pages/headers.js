
function headersPage(ranking) {
  const { headers, totals } = ranking;
  document.title = "Costliest headers - Once";
  const severalProjects = headers.some((header) => header.project !== headers[0].project);
  const way = (header) => `${count(header.chain_units)} of ${plural(header.units, "unit")} ${header.chain.length ? "through " + header.chain.join(" > ") : "directly"}`;
  const units = (header) =>
    element(
      "details",
      {},
      element("summary", { className: "quiet" }, "Included by " + way(header)),
      quiet(header.sources.join(", ") + (header.units > header.sources.length ? ` and ${count(header.units - header.sources.length)} more` : "")),
    );
  const columns = [
    { title: "Header", className: "text", key: (header) => header.header, cell: (header) => [header.header, severalProjects && " of " + header.project, units(header)] },
    { title: "Time", className: "number", key: (header) => header.millis, cell: (header) => time(header.millis) },
    { title: "", className: "wide", cell: (header) => stack("bar", { miss: header.millis }, headers[0].millis) },
    { title: "Misses", className: "number", key: (header) => header.misses, cell: (header) => count(header.misses) },
    { title: "Builds", className: "number wide", key: (header) => header.builds, cell: (header) => count(header.builds) },
    { title: "Units", className: "number wide", key: (header) => header.units, cell: (header) => count(header.units) },
  ];
  const unlisted = ranking.header_count - headers.length;
  return [
    element("h1", {}, "Costliest headers"),
    filterBar(false),
    quiet(scopeBadge(ranking.scope), ` In the latest ${plural(ranking.builds, "build")}, changed headers have cost ${time(ranking.header_millis)} of the ${time(totals.miss_millis)} that misses took.`),
    ranking.missing_builds && notice(`Some records of ${plural(ranking.missing_builds, "build")} are gone, and are not counted.`),
    section(
      "Headers",
      headers.length ? browsable(columns, headers, 1, (header, text) => header.header.toLowerCase().includes(text)) : quiet("No changed header has caused a miss."),
      unlisted && quiet(`${plural(unlisted, "other header")} cost ${time(ranking.header_millis - total(headers, (header) => header.millis))}.`),
    ),
  ];
}
