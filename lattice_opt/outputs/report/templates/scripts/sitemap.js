// A design's site map and the legend of its cells. Users' text only ever becomes text nodes.

const MOST_LETTERED = 10;

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) => filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

// Black or white, whichever has the greater contrast. The luminance is that of WCAG 2.
function letterColour(background) {
  const linear = rgb(background).map((value) => ((value / 255 + 0.055) / 1.055) ** 2.4);
  return dot(linear, [0.2126, 0.7152, 0.0722]) > 0.179 ? "black" : "white";
}

// `mark` is a point of the lattice to ring, if any.
function siteMap(design, layer, mark) {
  const { sites, outline, shape, size: [width, depth] } = data.grids[design.grid];
  const points = outline.map(([x, y]) => [0.95 * x, -0.95 * y]).join(" ");
  const tiles = sites.slice(0, shape[0] * shape[1]).map(([position, [x, y]]) => {
    const letter = design.letters[layer * shape[0] * shape[1] + position];
    const fill = themed(data.cells[letter].colour);
    const label = Math.max(...shape) <= MOST_LETTERED ? [svg("text", { "font-size": 0.494, fill: letterColour(fill) }, letter)] : [];
    return svg("g", { transform: `translate(${x} ${depth - y})` }, svg("polygon", { points, fill }), ...label);
  });
  if (mark) {
    const [x, y] = mark.point.map((value, axis) => value / design.stretch[axis]);
    const ring = { cx: x, cy: depth - y, r: 0.06 * Math.max(width, depth) };
    tiles.push(svg("circle", { ...ring, class: "halo" }), svg("circle", ring));
  }
  return svg("svg", { class: "site-map", viewBox: `0 0 ${width} ${depth}`, role: "img", "aria-label": design.code }, ...tiles);
}

// One map for each run of like layers, from the bottom up.
function siteMaps(design, mark) {
  if (design.runs.length === 1) return siteMap(design, 0, mark);
  const maps = design.runs.map(([start, stop, name]) => {
    const holdsMark = mark && start <= mark.layer && mark.layer < stop;
    return html("div", {}, siteMap(design, start, holdsMark && mark), html("small", {}, name));
  });
  return html("div", { class: "layer-maps" }, ...maps);
}

function cellIcon(cell) {
  const damaged = cell.kinds.some((kind) => kind !== KEPT);
  const styles = {
    [KEPT]: { "stroke-width": 0.02, opacity: damaged ? 0.4 : 1 },
    [FOREIGN]: { "stroke-width": 0.03 },
    [ADDED]: { "stroke-width": 0.05 },
    [MISSING]: { "stroke-width": 0.035, "stroke-dasharray": "0.06 0.04" },
  };
  const lines = cell.icon.map(([[x1, y1], [x2, y2]], index) => svg("line", { x1, y1: -y1, x2, y2: -y2, ...styles[cell.kinds[index]] }));
  return svg("svg", { viewBox: "-0.7 -0.75 1.4 1.5", stroke: themed(cell.colour) }, ...lines);
}

function legendItems(design) {
  const [columns, rows] = data.grids[design.grid].shape;
  const mapped = design.runs.length > 1 ? design.letters : design.letters.slice(0, columns * rows);
  return Object.entries(data.cells).flatMap(([letter, cell]) => {
    const count = [...mapped].filter((each) => each === letter).length;
    const tally = html("small", {}, ` ${count} site${count > 1 ? "s" : ""}`);
    const words = html("span", {}, html("b", {}, letter), tally, html("br", {}), cell.name);
    return count ? html("li", {}, cellIcon(cell), words) : [];
  });
}
