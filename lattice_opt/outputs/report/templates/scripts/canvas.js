// Struts painted from far to near on a plain canvas, which works where WebGL does not.
// A scene is its struts and the fields of `box_data`. If it is `keyed`, its colours stand for values and are
// painted exactly. Its `mark`, if any, rings a point, and the struts that are `marked` are painted over the rest.
// It may have `facets`, `wires` and `labels`. A `bare` one has no platens.

const LONGEST_PIECE = 0.4;
const RING_RADIUS = 13;
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const css = (colour) => `rgb(${colour.map(Math.round)})`;
const plateSides = ([lower, upper]) => [[0, 1], [1, 2], [2, 3], [3, 0]].map(([from, to]) => [lower[from], lower[to], upper[to], upper[from]]);

function farthestFirst(facets, farness) {
  for (const facet of facets) facet.far = facet.corners.reduce((sum, corner) => sum + farness(corner), 0) / 3;
  return facets.sort((a, b) => b.far - a.far);
}

class LatticeCanvas {
  constructor(canvas) {
    this.canvas = canvas;
    this.context = canvas.getContext("2d");
    this.resetView();
    listenForGestures(this);
    new ResizeObserver(() => this.redraw()).observe(canvas);
  }

  show(scene) {
    // A long strut would be wholly before or behind what it passes, so it is sorted in pieces.
    this.pieces = scene.struts.flatMap((strut) => {
      const length = Math.hypot(...strut.a.map((value, axis) => value - strut.b[axis]));
      const count = strut.faint ? 1 : Math.ceil(length / LONGEST_PIECE);
      const at = (step) => between(strut.a, strut.b, step / count);
      return Array.from({ length: count }, (_, step) => ({ ...strut, a: at(step), b: at(step + 1) }));
    });
    this.solids = scene.facets?.filter((facet) => !facet.symbol) ?? [];
    this.symbols = scene.facets?.filter((facet) => facet.symbol) ?? [];
    this.scene = scene;
    this.redraw();
  }

  resetView() {
    this.view = { ...data.view, zoom: 1 };
    this.redraw();
  }

  turn(azimuth, elevation) {
    this.view.azimuth += azimuth;
    this.view.elevation = Math.max(-90, Math.min(90, this.view.elevation + elevation));
    this.redraw();
  }

  zoomBy(factor) {
    this.view.zoom = Math.max(0.5, Math.min(20, this.view.zoom * factor));
    this.redraw();
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = null;
      this.paint();
    });
  }

  paint() {
    const { canvas, context, scene } = this;
    if (!canvas.clientWidth) return;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    context.scale(devicePixelRatio, devicePixelRatio);
    const style = getComputedStyle(canvas);
    const names = ["paper", "ink", "muted", "platen", "plate"];
    this.colours = Object.fromEntries(names.map((name) => [name, style.getPropertyValue(`--${name}`).trim()]));
    const camera = this.camera();
    if (!scene.bare) this.paintBottom(camera);
    this.paintWires(camera);
    this.paintStruts(camera);
    if (!scene.bare) this.paintTop(camera);
    for (const facet of farthestFirst(this.symbols, camera.farness)) this.paintFacet(facet, camera);
    this.paintLabels(camera);
    if (scene.mark) this.paintMark(camera);
    this.paintGuides(camera);
  }

  // `place` gives a point's pixel, and `farness` its depth: 0 at the lattice's front, and 1 at its back.
  camera() {
    const { scene } = this;
    const { clientWidth: width, clientHeight: height } = this.canvas;
    const [azimuth, elevation] = [this.view.azimuth, this.view.elevation].map((angle) => (angle * Math.PI) / 180);
    const [sine, cosine, rise, level] = [Math.sin(azimuth), Math.cos(azimuth), Math.sin(elevation), Math.cos(elevation)];
    const [right, up, eye] = [[cosine, sine, 0], [-sine * rise, cosine * rise, level], [sine * level, -cosine * level, rise]];
    const across = scene.across ?? 2 * Math.max(...[...scene.platen, ...scene.topPlaten].map(([x, y]) => Math.hypot(x - scene.size[0] / 2, y - scene.size[1] / 2)));
    const scale = this.view.zoom * Math.min((0.98 * width) / across, (0.94 * height) / (scene.outer[2] + 0.3 * across));
    const centre = scene.size.map((side) => side / 2);
    const [left, top] = [width / 2 - scale * dot(centre, right), height / 2 + scale * dot(centre, up)];
    const place = (point) => [left + scale * dot(point, right), top - scale * dot(point, up)];
    const [middle, depth] = [dot(centre, eye), dot(scene.size, eye.map(Math.abs))];
    const farness = (point) => 0.5 - (dot(point, eye) - middle) / depth;
    return { place, farness, right, up, eye, scale, width, height };
  }

  paintStruts(camera) {
    const { place, farness, scale } = camera;
    const solids = farthestFirst(this.solids, farness).toReversed();
    for (const piece of this.pieces) piece.far = (farness(piece.a) + farness(piece.b)) / 2;
    this.pieces.sort((a, b) => Boolean(b.faint) - Boolean(a.faint) || b.far - a.far);
    const paper = rgb(this.colours.paper);
    const faded = (colour, light, share) => css(between(colour.map((value) => light * value), paper, share));
    for (const { a, b, radius, colour, faint, far } of this.pieces) {
      while (!faint && solids.at(-1)?.far > far) this.paintFacet(solids.pop(), camera);
      const ends = [place(a), place(b)];
      const thickness = Math.max(2 * radius * scale, 0.6);
      if (this.scene.keyed) {
        // Fading or shading would change the value that is read, so gaps and widths show the depth.
        if (!faint) this.stroke(...ends, thickness + 2, this.colours.paper, "butt");
        this.stroke(...ends, Math.max(faint ? Math.min(thickness, 2) * (1 - far) : thickness, 1), css(colour), "round");
      } else if (faint) {
        this.stroke(...ends, thickness, faded(colour, 1, 0.3 + 0.68 * far), "butt");
      } else {
        this.stroke(...ends, thickness, faded(colour, 0.62, 0.6 * far), "butt");
        this.stroke(...ends, 0.62 * thickness, faded(colour, 1, 0.06 + 0.55 * far), "round");
      }
    }
    while (solids.length) this.paintFacet(solids.pop(), camera);
  }

  // It is lit from the eye. Its outline closes the seams between it and its neighbours.
  paintFacet({ corners, colour }, { place, eye }) {
    const [u, v] = [1, 2].map((corner) => corners[corner].map((value, axis) => value - corners[0][axis]));
    const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
    const light = 0.65 + 0.35 * Math.abs(dot(normal, eye) / (Math.hypot(...normal) || 1));
    const shade = css(colour.map((value) => light * value));
    this.fill(corners.map(place), shade);
    Object.assign(this.context, { lineWidth: 0.6, lineJoin: "round", strokeStyle: shade }).stroke();
  }

  paintWires({ place }) {
    for (const { ends, colour } of this.scene.wires ?? []) {
      for (const [a, b] of ends) this.stroke(place(a), place(b), 0.8, colour, "butt");
    }
  }

  paintLabels({ place, width }) {
    const { context } = this;
    for (const { point, text, colour, kind } of this.scene.labels ?? []) {
      const plain = kind === "plain";
      const [x, y] = place(point);
      Object.assign(context, { font: plain ? "10px sans-serif" : "bold 12px sans-serif", textAlign: "center", textBaseline: "middle", lineJoin: "round" });
      const half = context.measureText(text).width / 2 + 2;
      const at = [Math.max(half, Math.min(width - half, x)), plain ? y : y - 24];
      if (!plain) this.stroke([x, y], at, 1, colour, "butt");
      Object.assign(context, { lineWidth: plain ? 2 : 5, strokeStyle: this.colours.paper, fillStyle: colour }).strokeText(text, ...at);
      context.fillText(text, ...at);
    }
  }

  paintBottom({ place }) {
    const { scene, colours } = this;
    this.fill(scene.platen.map(place), colours.platen);
    if (!scene.plates) return;
    const faces = scene.plates[0].map((face) => face.map(place));
    for (const side of plateSides(faces)) this.fill(side, colours.plate);
    this.fill(faces[1], css(between(rgb(colours.plate), rgb(colours.paper), 0.35)));
  }

  // What is on top lies between the eye and the struts, so it is only outlined.
  paintTop({ place }) {
    const { context, scene, colours } = this;
    const faces = scene.plates?.[1]?.map((face) => face.map(place));
    context.lineWidth = 0.8;
    context.strokeStyle = colours.muted;
    for (const outline of faces ? plateSides(faces) : [scene.topPlaten.map(place)]) {
      if (faces && !scene.keyed) this.fill(outline, `${colours.plate}66`);
      this.trace(outline);
      context.stroke();
    }
  }

  paintMark({ place, scale, width }) {
    const { context, scene: { mark }, colours: { ink, paper } } = this;
    const [x, y] = place(mark.point);
    // The strut is painted in front of all others, so a plumb line to the platen shows how far back it is.
    const foot = place([mark.point[0], mark.point[1], 0]);
    this.stroke([x, y], foot, 3.5, paper, "butt");
    context.setLineDash([4, 3]);
    this.stroke([x, y], foot, 1.5, ink, "butt");
    context.setLineDash([]);
    this.stroke([foot[0] - 5, foot[1]], [foot[0] + 5, foot[1]], 2, ink, "round");

    // The largest value comes last, so that its neighbours cannot cover it.
    const pieces = this.pieces.filter((piece) => piece.marked).sort((a, b) => a.share - b.share);
    const thickness = Math.max(2 * pieces[0].radius * scale, 4);
    for (const [margin, outline] of [[7, paper], [4, ink], [1.5, paper], [0, null]]) {
      for (const { a, b, colour } of pieces) this.stroke(place(a), place(b), thickness + margin, outline ?? css(colour), "round");
    }

    const radius = RING_RADIUS + thickness / 2;
    context.beginPath();
    context.arc(x, y, radius, 0, 2 * Math.PI);
    for (const [lineWidth, strokeStyle] of [[6, paper], [2.5, ink]]) Object.assign(context, { lineWidth, strokeStyle }).stroke();

    Object.assign(context, { font: "bold 13px sans-serif", textAlign: "center", textBaseline: "middle" });
    const half = context.measureText(mark.label).width / 2;
    const side = x + radius + 2 * half + 20 < width ? 1 : -1;
    const middle = x + side * (radius + half + 10);
    this.stroke([middle - half + 2, y], [middle + half - 2, y], 19, ink, "round");
    context.fillStyle = paper;
    context.fillText(mark.label, middle, y);
  }

  fill(corners, colour) {
    this.trace(corners);
    this.context.fillStyle = colour;
    this.context.fill();
  }

  trace(corners) {
    this.context.beginPath();
    for (const corner of corners) this.context.lineTo(...corner);
    this.context.closePath();
  }

  paintGuides({ right, up, scale, width, height }) {
    const { context, colours: { ink, muted } } = this;
    Object.assign(context, { font: "12px sans-serif", textAlign: "center", textBaseline: "middle", fillStyle: muted });
    [..."xyz"].forEach((name, axis) => {
      const tip = (length) => [30 + length * right[axis], height - 28 - length * up[axis]];
      const seen = Math.hypot(right[axis], up[axis]);
      this.stroke(tip(0), tip(18), 1, muted, "butt");
      if (seen > 0.1) context.fillText(name, ...tip(18 + 6 / seen));
    });
    const perMetre = scale / this.scene.cellSize;
    const [length, label] = data.bars.findLast(([metres]) => metres * perMetre <= 90) ?? data.bars[0];
    this.stroke([width - 8 - length * perMetre, height - 6], [width - 8, height - 6], 2.5, ink, "butt");
    context.fillStyle = ink;
    context.fillText(label, width - 8 - (length * perMetre) / 2, height - 17);
  }

  stroke(from, to, thickness, colour, cap) {
    const { context } = this;
    [context.lineWidth, context.strokeStyle, context.lineCap] = [thickness, colour, cap];
    context.beginPath();
    context.moveTo(...from);
    context.lineTo(...to);
    context.stroke();
  }
}
