// Each chart is drawn as it nears the screen, so that the page opens at once, and again for a new width or theme.

const NARROW_WIDTH = 560;
const PRINTED_WIDTH = 680;
const LEGEND_ROW = 30;
const LETTER_WIDTH = 6.5;
const RING = { mode: "markers", hoverinfo: "skip", showlegend: false, cliponaxis: false };
// What each drawn chart was last drawn for, and its traces if one of their points can be ringed.
const drawnCharts = new Map();

function ringAround(traces) {
  const trace = traces.find((each) => each.customdata?.includes(viewer.key));
  const at = trace?.customdata.indexOf(viewer.key);
  return trace ? { x: [trace.x[at]], y: [trace.y[at]], yaxis: trace.yaxis ?? "y" } : { x: [], y: [], yaxis: "y" };
}

// Only what stands under a colour's key is swapped, since users' text could look like a colour.
function recoloured(value, key = "") {
  if (Array.isArray(value)) return value.map((each) => recoloured(each, key));
  if (value instanceof Object) return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, recoloured(each, name)]));
  return typeof value === "string" && key.includes("color") ? themed(value) : value;
}

// plotly breaks no line by itself.
function wrapped(text, pixels) {
  const lines = [];
  for (const word of text.split(" ")) {
    const fits = lines.length && (lines.at(-1).length + 1 + word.length) * LETTER_WIDTH <= pixels;
    lines.push(fits ? `${lines.pop()} ${word}` : word);
  }
  return lines.join("<br>");
}

function fitToPhone({ data: traces, layout, narrow }) {
  const { width } = layout;
  const { layout: template } = layout.template;
  Object.assign(layout, { height: Math.min(layout.height, layout.yaxis?.title ? 360 : Infinity) }, narrow);
  Object.assign(template.margin, { l: 50, r: 10 });
  Object.assign(template.legend, { font: { size: 12 }, x: -0.12 });
  for (const each of [...traces, ...(layout.shapes ?? [])]) each.name &&= wrapped(each.name, width - 80);
  for (const each of layout.annotations ?? []) each.text = wrapped(each.text, width / (layout.grid?.columns ?? 1) - 50);
  const { xaxis, yaxis } = layout;
  if (yaxis?.type === "category") Object.assign(yaxis, { tickvals: traces[0].y, ticktext: traces[0].y.map((name) => `${wrapped(name, 0.4 * width)}  `) });
  if (xaxis?.title) xaxis.title.text = wrapped(xaxis.title.text, (yaxis?.title ? 0.8 : 0.55) * width);
  if (yaxis?.title) yaxis.title.text = wrapped(yaxis.title.text, layout.height - 80);
}

function drawChart(node) {
  const width = theme.printing ? PRINTED_WIDTH : node.clientWidth;
  const before = drawnCharts.get(node);
  if (before?.width === width && before.theme === theme.name) return;
  const figure = recoloured(JSON.parse(node.nextElementSibling.textContent));
  const { data: traces, layout } = figure;
  const ringed = traces.some((trace) => trace.customdata) ? traces : null;
  drawnCharts.set(node, { width, theme: theme.name, ringed });
  // A reader's zoom and hidden curves last through a redraw. The legend is never cut short.
  Object.assign(layout, { width, uirevision: "kept", legend: { ...layout.legend, maxheight: 1000 } });
  if (width < NARROW_WIDTH) fitToPhone(figure);
  const marker = { symbol: "circle-open", size: 19, color: layout.template.layout.font.color, line: { width: 1.5 } };
  const shown = ringed ? [...traces, { ...RING, marker, ...ringAround(traces) }] : traces;
  Plotly.react(node, shown, layout, {
    displaylogo: false,
    displayModeBar: width < NARROW_WIDTH ? false : "hover",
    modeBarButtons: [["toImage", "resetScale2d"]],
    toImageButtonOptions: { format: "svg", filename: node.id },
  });
  // A legend of several rows makes the chart taller, and takes nothing from the plot.
  const legendHeight = Number(node.querySelector(".legend .bg")?.getAttribute("height") ?? 0);
  const height = layout.height + Math.max(legendHeight - LEGEND_ROW, 0);
  node.style.height = `${height}px`;
  if (height > layout.height) Plotly.relayout(node, { height });
  if (!before) listenTo(node);
}

function listenTo(node) {
  // plotly would take a swipe for a zoom. Without touches it still gets the click that the browser makes of a tap.
  node.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true, passive: true });
  node.on("plotly_click", ({ points: [point] }) => {
    // The sheet would cover the values that a tap on a curve asks for.
    if (point.customdata) chooseAndReveal(point.customdata);
    else if (point.data.meta) withoutShifting(() => choose(point.data.meta));
  });
  new ResizeObserver(() => requestAnimationFrame(() => drawChart(node))).observe(node);
}

const chartNodes = document.querySelectorAll(".chart");
const nearness = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => drawChart(entry.target)),
  { rootMargin: "60px" },
);
chartNodes.forEach((node) => nearness.observe(node));
document.addEventListener("themed", () => [...(theme.printing ? chartNodes : drawnCharts.keys())].forEach(drawChart));
document.addEventListener("chosen", () => {
  for (const [node, { ringed }] of drawnCharts) {
    if (!ringed) continue;
    const { x, y, yaxis } = ringAround(ringed);
    Plotly.restyle(node, { x: [x], y: [y], yaxis }, ringed.length);
  }
});
