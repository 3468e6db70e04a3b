// Choosing a target picks out its paths; choosing an intervention lights up its nodes and motifs.
// Elements name nodes, motifs and targets by number, so no name from the model reaches this script.

const all = (selector) => [...document.querySelectorAll(selector)];
const numbers = (text) => new Set((text ?? "").split(" ").filter(Boolean));
const choices = all(".explorer [data-held]").map((hold) => hold.closest("tr"));
const message = document.querySelector(".explorer figcaption output");
const invitation = message?.value;

function press(section, target) {
  for (const button of all(`${section} [data-pick]`)) {
    button.setAttribute("aria-pressed", button.dataset.pick === target);
  }
}

function pickPaths(target) {
  press("#diagram", target);
  for (const part of all("#diagram [data-targets]")) {
    const leadsThere = numbers(part.dataset.targets).has(target);
    part.classList.toggle("faded", target !== "" && !leadsThere);
    part.classList.toggle("picked", leadsThere);
  }
}

function openTarget(target) {
  press("#control", target);
  for (const panel of all("[data-panel]")) panel.classList.toggle("closed", panel.dataset.panel !== target);
  choose(null);
}

function choose(row) {
  const [held, locked] = ["held", "locked"].map((key) => numbers(row?.querySelector("[data-held]").dataset[key]));
  const motifs = new Set([...(row?.querySelectorAll(".motif") ?? [])].map((tag) => tag.dataset.motif));
  const nodes = new Set([...held, ...locked].flatMap((nodeOrEdge) => nodeOrEdge.split("-")));
  for (const other of choices) other.setAttribute("aria-current", other === row);
  for (const motif of all("#motif-list tr[data-motif], #diagram [data-motif]")) {
    motif.classList.toggle("lit", motifs.has(motif.dataset.motif));
  }
  for (const shape of all(".explorer [data-node]")) {
    shape.classList.toggle("held", held.has(shape.dataset.node));
    shape.classList.toggle("lit", nodes.has(shape.dataset.node));
    shape.classList.toggle("faded", Boolean(row) && !nodes.has(shape.dataset.node));
  }
  for (const link of all(".explorer [data-ends]")) {
    const [tail, head] = link.dataset.ends.split("-"); // two opposite edges are drawn as one
    link.classList.toggle("held", held.has(`${tail}-${head}`) || held.has(`${head}-${tail}`));
    link.classList.toggle("faded", Boolean(row) && !(nodes.has(tail) && nodes.has(head)));
  }
  const lit = all(".explorer [data-node].lit");
  pictures.get(explorerFrame).focus([...all(".explorer .node.held"), ...all(".explorer .node.lit:not(.held)")]);
  message.value = row ? account(row, nodes.size - lit.length) : invitation;
  if (row) pickPaths(row.closest("[data-panel]").dataset.panel);
}

// The row in its own words, so that the caption claims nothing else.
function account(row, undrawn) {
  const cells = [...row.cells].filter((cell) => cell.textContent && !["#", "Size"].includes(cell.dataset.label));
  const words = cells.map((cell) => `${cell.dataset.label}: ${cell.textContent.replace(/\s+/g, " ").trim()}.`);
  if (undrawn) words.push(`The reduced picture leaves out ${undrawn} of these nodes.`);
  return words.join(" ");
}

for (const button of all("#diagram [data-pick]")) button.onclick = () => pickPaths(button.dataset.pick);
for (const button of all("#control [data-pick]")) button.onclick = () => openTarget(button.dataset.pick);
for (const link of all("[data-open]")) link.onclick = () => openTarget(link.dataset.open);
for (const row of choices) {
  const toggle = () => choose(row.getAttribute("aria-current") === "true" ? null : row);
  row.tabIndex = 0;
  row.onclick = (event) => void (event.target.closest("details") || toggle());
  row.onkeydown = (event) => {
    if (event.target === row && (event.key === "Enter" || event.key === " ")) {
      event.preventDefault();
      toggle();
    }
  };
}
if (explorerFrame) openTarget("0");
