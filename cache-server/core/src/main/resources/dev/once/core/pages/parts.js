"use strict";

const page = JSON.parse(document.getElementById("data").textContent);
const served = "root" in page.server;

// Strings among the children become text nodes, so nothing that users wrote is ever parsed.
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.flat(2).filter(Boolean));
  return made;
}

const OUTCOMES = { local_hit: "Local hit", remote_hit: "Server hit", miss: "Miss", link_hit: "Link hit", link_miss: "Link miss", uncacheable: "Uncacheable" };

const count = (number) => number.toLocaleString("en");
const plural = (number, one, many = one + "s") => `${count(number)} ${number === 1 ? one : many}`;
const percent = (share) => Math.floor(share * 1000 + 1e-9) / 10 + "%";
const date = (millis) => new Date(millis).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
const quiet = (...children) => element("p", { className: "quiet" }, children);
const notice = (...children) => element("p", { className: "notice" }, children);
const mark = (outcome, text) => element("span", { className: "mark " + outcome }, text);
const section = (title, ...children) => element("section", {}, element("h2", {}, title), ...children);
const pair = (...sections) => element("div", { className: "pair" }, sections);
const hitRate = (totals) => (totals.hits + totals.misses ? percent(totals.hit_rate) : "-");
const lengthOf = (totals) => totals.end_millis - totals.start_millis;
const total = (rows, figure) => rows.reduce((all, row) => all + figure(row), 0);
const sum = (parts) => total(Object.values(parts), (part) => part);
const nameOf = (build) => build.label || build.build;
const scopeName = (scope) => (scope ? "scope " + scope : "trusted");
const scopeBadge = (scope) => element("span", { className: scope ? "badge scoped" : "badge" }, scopeName(scope));
const machinesOf = (build) => (build.machines.length > 2 ? plural(build.machines.length, "machine") : build.machines.join(", "));

function time(millis) {
  if (millis < 1000) return Math.round(millis) + " ms";
  if (millis < 120e3) return (millis / 1e3).toFixed(1) + " s";
  return millis < 7200e3 ? (millis / 60e3).toFixed(millis < 600e3 ? 1 : 0) + " min" : (millis / 3600e3).toFixed(1) + " h";
}

function size(bytes) {
  const unit = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return unit ? `${(bytes / 1024 ** unit).toFixed(1)} ${"KMGT"[unit - 1]}iB` : bytes + " B";
}

function byOutcome(totals) {
  return { local_hit: totals.local_hits, remote_hit: totals.remote_hits, miss: totals.misses, link_hit: totals.link_hits, link_miss: totals.link_misses, uncacheable: totals.uncacheable };
}

function tiles(...all) {
  const tile = ([title, value, remark]) =>
    element("div", { className: "tile" }, element("span", {}, title), element("b", {}, value), element("span", {}, remark));
  return element("div", { className: "tiles" }, all.map(tile));
}

function usualTiles(totals) {
  const links = totals.link_hits + totals.link_misses;
  return [
    ["Hit rate", hitRate(totals), `${count(totals.local_hits)} local, ${count(totals.remote_hits)} from the server`],
    ["Compiling saved", time(totals.saved_millis), "of processor time, by hits and precompiled headers"],
    ["Misses", count(totals.misses), `which took ${time(totals.miss_millis)}; ${plural(totals.uncacheable, "uncacheable call")} besides`],
    ...(links ? [["Links", `${count(totals.link_hits)} of ${count(links)} hit`, `which saved ${time(totals.link_saved_millis)}; the others took ${time(totals.link_miss_millis)}`]] : []),
  ];
}

// Where a build comes from. On a server, each fact leads to the builds that share it.
function facts(build) {
  const fact = (title, value, filter) =>
    value && element("span", {}, element("span", { className: "quiet" }, title + " "), served && filter ? link("", { scope: build.scope, ...filter }, value) : value);
  const { project, branch, commit, job, machines } = build;
  return element(
    "p",
    { className: "facts" },
    (served || build.scope) && scopeBadge(build.scope),
    fact("Project", project, { project }),
    fact("Branch", branch, { project, branch }),
    fact("Commit", commit.slice(0, 8), { commit }),
    fact("Job", job, !job.includes(", ") && { project, job }),
    fact("Machine", machinesOf(build), machines.length === 1 && { machine: machines[0] }),
    fact("Mostly", build.build_type),
  );
}
