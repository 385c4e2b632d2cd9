// A narrow screen has no room for the viewer beside the page. It opens over the page, which stays where it is.

const sheet = byId("sheet");
const viewerPlace = byId("viewer-place");

function openSheet() {
  if (sheet.open || getComputedStyle(viewerPlace).position === "sticky") return;
  viewerPlace.style.height = `${viewerPlace.getBoundingClientRect().height}px`;
  sheet.append(byId("viewer"));
  sheet.showModal();
}

// The viewer's height depends on its design, and not every browser holds the page still when that changes.
function withoutShifting(change) {
  const top = () => document.querySelector("main").getBoundingClientRect().top;
  const before = top();
  change();
  scrollBy(0, top() - before);
}

sheet.addEventListener("close", () => {
  if (sheet.open) return; // It was opened again before this event came.
  withoutShifting(() => {
    viewerPlace.append(byId("viewer"));
    viewerPlace.style.height = "";
  });
});
// A click on the backdrop has the dialog itself as its target. So has the one that follows the tap that opened it.
let pressedBackdrop = false;
document.addEventListener("pointerdown", (event) => (pressedBackdrop = event.target === sheet));
sheet.addEventListener("click", (event) => pressedBackdrop && event.target === sheet && sheet.close());
window.addEventListener("beforeprint", () => {
  sheet.close();
  viewerPlace.append(byId("viewer"));
});
