// The theme is the system's until the reader switches it, and light in print. The "themed" event tells all that draws.

const byId = (id) => document.getElementById(id);
const DARK_COLOURS = JSON.parse(byId("dark-colours").textContent);
const STORED_THEME = "lattice-opt-theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const theme = { name: "light", chosen: null, printing: false };

// The present theme's colour for one of the light theme. Two more digits, for opacity, are kept.
function themed(colour) {
  const dark = theme.name === "dark" && DARK_COLOURS[colour.slice(0, 7)];
  return dark ? dark + colour.slice(7) : colour;
}

function applyTheme() {
  theme.name = theme.printing ? "light" : (theme.chosen ?? (systemIsDark.matches ? "dark" : "light"));
  document.documentElement.dataset.theme = theme.name;
  byId("theme-switch")?.setAttribute("aria-checked", theme.name === "dark");
  document.dispatchEvent(new Event("themed"));
}

function switchTheme() {
  const wanted = theme.name === "dark" ? "light" : "dark";
  // Switching back to the system's theme follows the system again.
  theme.chosen = (wanted === "dark") === systemIsDark.matches ? null : wanted;
  withStorage((storage) => storage.setItem(STORED_THEME, theme.chosen ?? ""));
  applyTheme();
}

function withStorage(use) {
  try {
    return use(localStorage);
  } catch {
    return null; // A browser may refuse storage to a local file. The choice then lasts until the page is closed.
  }
}

function setPrinting(printing) {
  if (theme.printing === printing) return;
  theme.printing = printing;
  applyTheme();
}

theme.chosen = ["light", "dark"].find((name) => name === withStorage((storage) => storage.getItem(STORED_THEME)));
applyTheme();
systemIsDark.addEventListener("change", applyTheme);
window.addEventListener("beforeprint", () => setPrinting(true));
window.addEventListener("afterprint", () => setPrinting(false));
matchMedia("print").addEventListener("change", (event) => setPrinting(event.matches));
document.addEventListener("click", (event) => event.target.id === "theme-switch" && switchTheme());
document.addEventListener("DOMContentLoaded", () => byId("theme-switch").setAttribute("aria-checked", theme.name === "dark"));
