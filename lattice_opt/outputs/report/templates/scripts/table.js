// Sorting and filtering the table of trials.

const trialTable = document.querySelector("table.trials");
const trialRows = [...trialTable.tBodies[0].rows];

function sortBy(heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const numeric = heading.classList.contains("number");
  const keyed = trialRows.map((row) => {
    const cell = row.cells[heading.cellIndex];
    return { row, key: numeric ? cell.dataset.value : cell.textContent };
  });
  const compare = numeric ? (a, b) => a - b : new Intl.Collator().compare;
  // A trial with no value stays at the end, whichever way the rest run.
  keyed.sort((a, b) => !a.key - !b.key || sign * compare(a.key, b.key));
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  trialTable.tBodies[0].replaceChildren(...keyed.map(({ row }) => row));
}

for (const heading of trialTable.tHead.rows[0].cells) heading.addEventListener("click", () => sortBy(heading));

// These match a status alone, so that a word in a failure's reason cannot pass for one.
const STATUSES = new Set(["feasible", "infeasible", "pareto", "best", "failed", ...trialRows.flatMap((row) => row.dataset.status.split(" "))]);

function matches(row, word) {
  if (row.dataset.status.split(" ").some((status) => status.startsWith(word))) return true;
  if (STATUSES.has(word)) return false;
  return [...row.cells].some((cell) => !cell.classList.contains("status") && cell.textContent.toLowerCase().includes(word));
}

byId("trial-filter").addEventListener("input", (event) => {
  const words = event.target.value.toLowerCase().match(/\S+/g) ?? [];
  for (const row of trialRows) row.hidden = !words.every((word) => matches(row, word));
  const shown = trialRows.filter((row) => !row.hidden).length;
  byId("trial-count").textContent = words.length ? `${shown} of ${trialRows.length}` : "";
});
