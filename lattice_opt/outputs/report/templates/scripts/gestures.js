// Turning and zooming a LatticeCanvas with a mouse, keys or fingers. The wheel and an upward swipe scroll the page.

const DEGREES_PER_PIXEL = 0.5;
const ARROW_TURNS = { ArrowLeft: [10, 0], ArrowRight: [-10, 0], ArrowUp: [0, -10], ArrowDown: [0, 10] };
const WHEEL_ZOOM = 1.12;

function listenForGestures(lattice) {
  const { canvas } = lattice;
  const pointers = new Map();
  let viewBefore;

  canvas.addEventListener("pointerdown", (event) => {
    if (!pointers.size) viewBefore = { ...lattice.view };
    pointers.set(event.pointerId, [event.clientX, event.clientY]);
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    const from = pointers.get(event.pointerId);
    if (!from) return;
    const to = [event.clientX, event.clientY];
    const other = [...pointers.values()].find((each) => each !== from);
    pointers.set(event.pointerId, to);
    const [across, down] = to.map((value, axis) => (DEGREES_PER_PIXEL * (value - from[axis])) / pointers.size);
    lattice.turn(-across, event.pointerType === "touch" && !other ? 0 : down);
    const gap = ([x, y]) => Math.max(Math.hypot(x - other[0], y - other[1]), 1);
    if (other) lattice.zoomBy(gap(to) / gap(from));
  });
  canvas.addEventListener("pointerup", (event) => pointers.delete(event.pointerId));
  // The browser has taken the swipe for scrolling, so its first pixels were not meant to turn anything.
  canvas.addEventListener("pointercancel", (event) => {
    if (!pointers.delete(event.pointerId)) return;
    lattice.view = { ...viewBefore };
    lattice.redraw();
  });
  canvas.addEventListener("touchmove", (event) => event.touches.length > 1 && event.cancelable && event.preventDefault(), { passive: false });
  canvas.addEventListener("keydown", (event) => {
    if (!ARROW_TURNS[event.key]) return;
    event.preventDefault();
    lattice.turn(...ARROW_TURNS[event.key]);
  });
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    lattice.zoomBy(event.deltaY < 0 ? WHEEL_ZOOM : 1 / WHEEL_ZOOM);
  }, { passive: false });
  canvas.addEventListener("dblclick", () => lattice.resetView());
}
