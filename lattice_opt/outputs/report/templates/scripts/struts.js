// From a design to the struts that are drawn. Lengths are in cell sizes.

const data = JSON.parse(document.getElementById("viewer-data").textContent);
const [KEPT, ADDED, MISSING, FOREIGN] = [0, 1, 2, 3];
const DASHES = [[0.1, 0.22], [0.33, 0.45], [0.55, 0.67], [0.78, 0.9]];

const rgb = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
const between = (a, b, share) => a.map((value, axis) => value + share * (b[axis] - value));

// The tiler's data: a piece lies at its site's centre, and pieces coincide where their labels add up alike.
function placedPieces(design) {
  const [grid, pieces] = [data.grids[design.grid], new Map()];
  for (const [position, centre, siteLabel] of grid.sites) {
    const letter = design.letters[position];
    const { colour, kinds, families, thickness, precedence } = data.cells[letter];
    // One radius for each cell, for each layer, or for all.
    const own = design.radius[letter] ?? design.radius[centre[2]] ?? design.radius;
    grid.ends[letter].forEach((ends, index) => {
      // That may be one for each family. A missing strut's family may have none.
      const radius = typeof own === "number" ? own : (own[families[index]] ?? Math.max(...Object.values(own)));
      const [label, rank] = [siteLabel + grid.labels[letter][index], precedence[index] * radius];
      if (pieces.get(label)?.rank >= rank) return;
      const [a, b] = ends.map((end) => end.map((value, axis) => (value + centre[axis]) * design.stretch[axis]));
      pieces.set(label, { a, b, colour: rgb(themed(colour)), kind: kinds[index], radius: thickness[index] * radius, rank });
    });
  }
  return [...pieces.values()];
}

function structureScene(design, toScale) {
  const [pieces, { layers }] = [placedPieces(design), data.grids[design.grid]];
  const has = (kind) => pieces.some((piece) => piece.kind === kind);
  const faint = !toScale && has(KEPT) && !has(FOREIGN) && (has(ADDED) || has(MISSING));
  const tops = new Set(design.runs.map(([, stop]) => Math.min(stop, layers) - 1));
  const inTop = (a, b) => [-1e-4, 1e-4].some((step) => tops.has(Math.floor((a[2] + b[2]) / 2 / design.stretch[2] + step)));
  const crowded = tops.size < layers && pieces.filter((piece) => piece.kind === MISSING).length > data.mostDashed;
  const struts = pieces.flatMap((piece) => {
    const { a, b, radius, kind } = piece;
    if (kind === KEPT && faint) return { ...piece, radius: radius * data.thinned, faint };
    if (kind !== MISSING) return piece;
    if (toScale || (crowded && !inTop(a, b))) return [];
    return DASHES.map(([from, to]) => ({ ...piece, a: between(a, b, from), b: between(a, b, to), radius: radius * data.thinned }));
  });
  const notes = [
    `${design.dimensions}.`,
    faint && "Intact struts are thinned.",
    !toScale && has(MISSING) && `Missing struts are dashed${crowded ? ", except in layers like the one above" : ""}.`,
    layers < design.layers && `Only the lowest ${layers} of its ${design.layers} layers ${layers > 1 ? "are" : "is"} drawn.`,
  ];
  return { struts, ...design.box, bare: data.bare, note: notes.filter(Boolean).join(" ") };
}

function integers(place, bytesEach) {
  const bytes = Uint8Array.from(atob(data.arrays[place]), (letter) => letter.charCodeAt(0));
  return bytesEach === 1 ? bytes : new Uint16Array(bytes.buffer);
}

// The reverse of `Packer.packed`. `key` has the colours of values, and `inTheme` changes all the others.
function unpacked({ box, tubes, bodies, wires, labels, legend, mark, note }, key, inTheme) {
  const longest = Math.max(...box.size);
  const grouped = (place, count) => {
    const values = integers(place, 2);
    const point = (at) => [0, 1, 2].map((axis) => ((3 * values[3 * at + axis]) / 65535 - 1) * longest);
    return Array.from({ length: values.length / 3 / count }, (_, group) => Array.from({ length: count }, (_, at) => point(group * count + at)));
  };
  const struts = tubes.flatMap(({ points, lines, thickest, radii, shades, palette, faint }, set) => {
    const [widths, steps] = [integers(radii, 2), integers(shades, 1)];
    const colours = palette?.map((colour) => rgb(inTheme(colour))) ?? key;
    return grouped(lines, points).flatMap((line, strut) =>
      line.slice(1).map((b, step) => {
        const share = Math.max(steps[strut * points + step], steps[strut * points + step + 1]); // A mean would hide a peak.
        return { a: line[step], b, radius: (thickest * widths[strut]) / 65535, colour: colours[share], share, faint, marked: !set && strut === mark?.strut };
      }),
    );
  });
  return {
    ...box,
    struts,
    facets: bodies.flatMap(([corners, colour, symbol]) => {
      const shade = rgb(inTheme(colour));
      return grouped(corners, 3).map((corners) => ({ corners, colour: shade, symbol }));
    }),
    wires: wires.map(([ends, colour]) => ({ ends: grouped(ends, 2), colour: inTheme(colour) })),
    labels: labels.map(([point, text, colour, kind]) => ({ point, text, colour: inTheme(colour), kind })),
    legend: legend.map(([colour, text]) => ({ colour: inTheme(colour), text })),
    keyed: tubes.some(({ palette }) => !palette),
    mark,
    note,
  };
}
