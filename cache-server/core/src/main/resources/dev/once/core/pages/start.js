
const page = JSON.parse(document.getElementById("data").textContent);
const content = page.kind === "build" ? buildPage(page.data, page.served) : overviewPage(page.data);
document.querySelector("main").replaceChildren(...content.filter(Boolean));
