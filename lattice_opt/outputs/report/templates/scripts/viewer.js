// The chosen design. Anything with data-design chooses one, and the "chosen" event tells the charts.

const lattice = new LatticeCanvas(byId("lattice"));
const viewer = { key: null, display: data.opening };
const hasDefects = !data.lattices && Object.values(data.cells).some(({ kinds }) => kinds.includes(ADDED) || kinds.includes(MISSING));

const unpackedInTheme = (packed) => unpacked(packed, data.colours[theme.name], themed);

// A lattice that is not tiled from cells is drawn only if the page holds its struts.
function builtScene(design, packed) {
  if (packed) return { ...unpackedInTheme(packed), note: `${design.dimensions}.` };
  const command = design.command.replace(/ export /, " show ").replace(/ --out part\.stl$/, "");
  const note = `${design.dimensions}. This page holds the struts of a few leading designs only. To see this one, run: ${command}`;
  return { ...(data.outline ? unpackedInTheme(data.outline) : { ...design.box, struts: [] }), note };
}

function drawChosen() {
  const design = data.designs[viewer.key];
  const responses = viewer.key === data.first ? data.responses : {};
  const offered = [...(hasDefects ? ["defects"] : []), "scale", ...Object.keys(responses)];
  const display = offered.includes(viewer.display) ? viewer.display : offered[0];
  const response = responses[display];
  const packed = response ?? data.lattices?.[viewer.key];
  const unloaded = () => (data.lattices ? builtScene(design, packed) : structureScene(design, display === "scale"));
  const scene = response ? unpackedInTheme(response) : unloaded();
  lattice.show(scene);
  byId("design-note").textContent = data.supports && !scene.bare ? `${scene.note} Between ${data.supports}.` : scene.note;
  Object.assign(byId("design-mark"), { textContent: scene.mark?.text ?? "", hidden: !scene.mark });
  byId("design-map").replaceChildren(siteMaps(design, Number.isInteger(scene.mark?.layer) && scene.mark));
  const lines = (scene.legend ?? []).map(({ colour, text }) => html("small", {}, html("i", { style: `background: ${colour}` }), text));
  byId("design-symbols").replaceChildren(...lines);
  byId("design-legend").replaceChildren(...legendItems(design));
  byId("mode-key").hidden = !packed?.key;
  [byId("mode-key").firstChild.textContent, byId("mode-key").lastChild.textContent] = packed?.key ?? ["", ""];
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
