
function errorPage({ error }) {
  document.title = "Not shown - Once";
  return [element("h1", {}, "This cannot be shown"), section("Why", element("p", {}, error), element("p", {}, link("", {}, "See the builds that are kept")))];
}

const PAGES = { overview: overviewPage, build: buildPage, compare: comparePage, headers: headersPage, error: errorPage };

function showPage() {
  document.querySelector("main").replaceChildren(...[served && navigation(), ...PAGES[page.kind](page.data)].filter(Boolean));
}

showPage();
// A page that Back restores whole would still have the choice that led away from it.
addEventListener("pageshow", (event) => event.persisted && showPage());
