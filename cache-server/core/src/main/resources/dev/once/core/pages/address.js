
// The address holds all that is chosen on a page, so that Back, Reload and links keep it.
const chosen = (name) => new URL(document.URL).searchParams.get(name) ?? "";

function withParameters(address, parameters) {
  for (const [name, value] of Object.entries(parameters)) {
    if (value) address.searchParams.set(name, value);
    else address.searchParams.delete(name);
  }
  return address.href;
}

const remember = (parameters) => history.replaceState(null, "", withParameters(new URL(document.URL), parameters));

// To a page of the dashboard, in the same namespace.
function addressOf(path, parameters) {
  return withParameters(new URL(page.server.root + path, document.URL), { namespace: chosen("namespace"), ...parameters });
}

const link = (path, parameters, text) => element("a", { href: addressOf(path, parameters) }, text);

// Each option is a value and its title. The browser must not restore a choice that the address lacks.
function menu(title, value, options, onChange) {
  const all = options.some(([known]) => known === value) ? options : [...options, [value, value]];
  const select = element("select", { ariaLabel: title, autocomplete: "off" }, all.map(([one, text]) => element("option", { value: one, defaultSelected: one === value }, text)));
  select.addEventListener("change", () => onChange(select.value));
  return select;
}

const TRUSTED = "(trusted)";
const FILTERS = ["project", "branch", "job", "machine", "scope", "commit", "since"];
const filters = () => Object.fromEntries(FILTERS.map((name) => [name, chosen(name)]));

// The server applies these, to every figure on the page.
function filterBar(anyScope) {
  const go = (name) => (value) => location.assign(withParameters(new URL(document.URL), { [name]: value, page: "" }));
  const of = (name, title, first) => menu(title, chosen(name), [...first, ...page.server.choices[name].map((one) => [one, name === "scope" ? scopeName(one) : one])], go(name));
  const ranges = [["", "All time"], ["24h", "Last 24 hours"], ["7d", "Last 7 days"], ["30d", "Last 30 days"]];
  const cleared = Object.fromEntries(FILTERS.map((name) => [name, ""]));
  return element(
    "div",
    { className: "controls" },
    ["Project", "Branch", "Job", "Machine"].map((title) => of(title.toLowerCase(), title, [["", "Every " + title.toLowerCase()]])),
    (page.server.choices.scope.length || chosen("scope")) && of("scope", "Scope", anyScope ? [["", "Every scope"], [TRUSTED, "trusted"]] : [[chosen("scope") === TRUSTED ? TRUSTED : "", "trusted"]]),
    menu("Range", chosen("since"), ranges, go("since")),
    chosen("commit") && element("span", {}, "Commit " + chosen("commit").slice(0, 8)),
    FILTERS.some(chosen) && element("a", { href: withParameters(new URL(document.URL), { ...cleared, page: "" }) }, "Clear"),
  );
}

function navigation() {
  const { token, role, scope, namespace, may_choose, namespaces } = page.server.viewer;
  const switchTo = (other) => location.assign(addressOf("", { namespace: other }));
  const options = [["", "Default namespace"], ...namespaces.filter(Boolean).map((one) => [one, "Namespace " + one])];
  const who = token ? `Signed in as ${token} (${role}${scope && ", scope " + scope})` : "This server has no tokens";
  return element(
    "nav",
    {},
    link("", filters(), "All builds"),
    link("headers", filters(), "Costliest headers"),
    element("span", { className: "quiet who" }, who),
    may_choose ? (options.length > 1 || namespace) && menu("Namespace", namespace, options, switchTo) : namespace && element("span", {}, "Namespace " + namespace),
  );
}
