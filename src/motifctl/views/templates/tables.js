// Every table sorts by any column, and a long one can be filtered.

const SHORTEST_FILTERED = 7;
const collator = new Intl.Collator("en", { numeric: true });

function compareCells(...cells) {
  const texts = cells.map((cell) => cell.textContent.trim());
  const [first, second] = texts.map((text) => parseFloat(text.replaceAll(",", "")));
  return first - second || collator.compare(...texts);
}

function makeSortable(table) {
  const heads = [...table.tHead.rows[0].cells];
  const body = table.tBodies[0];
  heads.forEach((head, column) => {
    const button = document.createElement("button");
    button.type = "button";
    button.append(...head.childNodes);
    head.append(button);
    button.onclick = () => {
      const direction = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      heads.forEach((other) => other.removeAttribute("aria-sort"));
      head.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
      const order = (one, other) => direction * compareCells(one.cells[column], other.cells[column]);
      body.append(...[...body.rows].sort(order));
    };
  });
}

function makeFilterable(table) {
  const rows = [...table.tBodies[0].rows];
  const texts = rows.map((row) => [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase());
  const bar = Object.assign(document.createElement("div"), { className: "filter" });
  const input = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter" });
  const count = document.createElement("output");
  input.setAttribute("aria-label", "Filter the table's rows");
  input.oninput = () => {
    const words = input.value.toLowerCase().split(/[\s,]+/).filter(Boolean);
    rows.forEach((row, at) => (row.hidden = !words.every((word) => texts[at].includes(word))));
    const shown = rows.filter((row) => !row.hidden).length;
    count.value = words.length ? `${shown} of ${rows.length} rows` : `${rows.length} rows`;
  };
  input.oninput();
  bar.append(input, count);
  table.closest(".table").prepend(bar);
}

for (const table of document.querySelectorAll("table")) {
  const length = table.tBodies[0].rows.length;
  if (length > 1) makeSortable(table);
  if (length >= SHORTEST_FILTERED) makeFilterable(table);
}
