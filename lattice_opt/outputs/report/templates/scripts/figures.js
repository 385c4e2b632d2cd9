// A figure stays on one line with its sign and its unit. The text itself is unchanged, so it can be searched and copied.

// A bound's sign, a number or a product of numbers, and the short word after it.
const FIGURE = /((?:[≥≤] )?[-−+]?\d[\d.]*(?:e[-+]?\d+)?(?: × \d[\d.]*)*(?: [^\s\d]{1,9}(?!\S))?)/;

function keepFiguresWhole(root) {
  for (const node of root.querySelectorAll("p, p > b, figcaption, small, table:not(.trials) td")) {
    for (const text of [...node.childNodes].filter((child) => child instanceof Text && FIGURE.test(child.data))) {
      // Splitting at a group leaves its matches at the odd places.
      const parts = text.data.split(FIGURE).map((part, index) =>
        index % 2 ? Object.assign(document.createElement("span"), { className: "figure", textContent: part }) : part,
      );
      text.replaceWith(...parts);
    }
  }
}
