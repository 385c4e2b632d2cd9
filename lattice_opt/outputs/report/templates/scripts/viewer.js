// The chosen design. Anything with data-design chooses one, and the "chosen" event tells the charts.

const lattice = new LatticeCanvas(byId("lattice"));
const viewer = { key: null, display: "defects" };
const hasDefects = Object.values(data.cells).some(({ kinds }) => kinds.includes(ADDED) || kinds.includes(MISSING));

function drawChosen() {
  const design = data.designs[viewer.key];
  const responses = viewer.key === data.first ? data.responses : {};
  const offered = [...(hasDefects ? ["defects"] : []), "scale", ...Object.keys(responses)];
  const display = offered.includes(viewer.display) ? viewer.display : offered[0];
  const response = responses[display];
  const scene = response ? responseScene(response) : structureScene(design, display === "scale");
  lattice.show(scene);
  byId("design-note").textContent = data.supports ? `${scene.note} Between ${data.supports}.` : scene.note;
  Object.assign(byId("design-mark"), { textContent: scene.mark?.text ?? "", hidden: !scene.mark });
  byId("design-map").replaceChildren(siteMaps(design, scene.mark));
  byId("design-legend").replaceChildren(...legendItems(design));
  byId("mode-key").hidden = !response;
  byId("mode-key").lastChild.textContent = response?.key ?? "";
  for (const button of byId("displays").children) {
    button.setAttribute("aria-pressed", button.dataset.display === display);
    button.hidden = !offered.includes(button.dataset.display);
  }
  keepFiguresWhole(byId("viewer"));
}

function drawKeys() {
  for (const node of document.querySelectorAll("[data-map]")) node.replaceChildren(siteMaps(data.designs[node.dataset.map]));
  document.querySelector("#mode-key i").style.background = `linear-gradient(to right, ${data.colours[theme.name].map(css)})`;
}

function choose(key) {
  const design = data.designs[key];
  viewer.key = key;
  for (const part of ["name", "code", "problem", "command", "verdict"]) {
    Object.assign(byId(`design-${part}`), { textContent: design[part] ?? "", hidden: !design[part] || design[part] === "ok" });
  }
  byId("design-verdict").className = `tag ${design.verdict}`;
  const figures = design.figures.flatMap(([label, text], index) => [`${index ? ", " : ""}${label} `, html("b", {}, text)]);
  byId("design-figures").replaceChildren(...figures);
  byId("show-first").hidden = key === data.first;
  for (const node of document.querySelectorAll("[data-design]")) node.classList.toggle("chosen", node.dataset.design === key);
  drawChosen();
  document.dispatchEvent(new Event("chosen"));
}

function chooseAndReveal(key) {
  openSheet();
  choose(key);
}

for (const type of ["click", "keydown"]) {
  document.addEventListener(type, (event) => {
    const node = event.target.closest?.("[data-design]");
    if (!node || (type === "keydown" && event.key !== "Enter")) return;
    event.preventDefault(); // Otherwise the same Enter would press the sheet's button.
    chooseAndReveal(node.dataset.design);
  });
}
for (const button of byId("displays").children) {
  button.addEventListener("click", () => {
    viewer.display = button.dataset.display;
    drawChosen();
  });
}
byId("show-first").addEventListener("click", () => choose(data.first));
document.addEventListener("themed", () => {
  drawKeys();
  drawChosen();
  lattice.paint(); // Printing does not wait for the next frame.
});
drawKeys();
choose(data.first);
