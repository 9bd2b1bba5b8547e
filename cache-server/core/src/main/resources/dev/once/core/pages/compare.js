
function comparePage(comparison) {
  const { build, base, growth, hit_rate_change: change } = comparison;
  document.title = `${nameOf(build)}, compared - Once`;
  const signed = (number, digits, unit) => (number > 0 ? "+" : "") + number.toFixed(digits) + unit;
  const side = (title, one) =>
    section(title, element("p", {}, served ? link(one.address, { scope: one.scope }, nameOf(one)) : nameOf(one)), facts(one), quiet(`${date(one.totals.start_millis)}, for ${time(lengthOf(one.totals))}.`));
  const source = { title: "Source", className: "text", cell: (unit) => [unit.source, unit.cause && quiet(unit.cause)] };
  const before = { title: "Base", className: "number", cell: (unit) => time(unit.base_millis) };
  const slower = [source, { title: "This build", className: "number", cell: (unit) => time(unit.millis) }, before];
  return [
    element("h1", {}, `${nameOf(build)}, beside ${nameOf(base)}`),
    comparison.missing_records && notice(`The records of ${plural(comparison.missing_records, "call")} are gone, so those units are not compared.`),
    tiles(
      ["Hit rate", signed(100 * change, 1, " points"), `${hitRate(build.totals)}, was ${hitRate(base.totals)}`],
      ["Misses", count(build.totals.misses), `which took ${time(build.totals.miss_millis)}; was ${count(base.totals.misses)}, ${time(base.totals.miss_millis)}`],
      ["Time to compile", comparison.common_units ? signed(100 * growth, 0, "%") : "-", `for the ${plural(comparison.common_units, "unit")} that both have; ${count(comparison.added_units)} are only here, ${count(comparison.absent_units)} only in the base`],
      ["Uncacheable calls", count(build.totals.uncacheable), "was " + count(base.totals.uncacheable)],
    ),
    pair(side("This build", build), side("Base", base)),
    pair(
      section("Misses, by cause", costs(comparison.causes, "Nothing missed.")),
      section("Slower to compile", comparison.slower.length ? tableOf(slower, comparison.slower) : quiet("No unit takes clearly longer.")),
    ),
    comparison.newly_uncacheable.length && section("No longer cacheable", tableOf([source, before], comparison.newly_uncacheable)),
  ];
}
