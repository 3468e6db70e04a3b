// Choosing a target picks out its paths; choosing an intervention lights up its nodes and motifs.
// Elements name nodes, motifs and targets by number, so no name from the model reaches this script.

const all = (selector) => [...document.querySelectorAll(selector)];
const numbers = (text) => new Set((text ?? "").split(" ").filter(Boolean));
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

function choose(choice) {
  const [held, locked, motifs] = ["held", "locked", "locks"].map((key) => numbers(choice?.dataset[key]));
  for (const other of all("[data-held]")) other.setAttribute("aria-current", other === choice);
  for (const motif of all("#motif-list tr[data-motif], #diagram [data-motif]")) {
    motif.classList.toggle("lit", motifs.has(motif.dataset.motif));
  }
  const isLit = (node) => held.has(node) || locked.has(node);
  for (const shape of all(".explorer [data-node]")) {
    shape.classList.toggle("held", held.has(shape.dataset.node));
    shape.classList.toggle("lit", isLit(shape.dataset.node));
    shape.classList.toggle("faded", Boolean(choice) && !isLit(shape.dataset.node));
  }
  for (const link of all(".explorer [data-ends]")) {
    link.classList.toggle("faded", Boolean(choice) && !link.dataset.ends.split(" ").every(isLit));
  }
  const lit = all(".explorer [data-node].lit");
  pictures.get(explorerFrame).focus(lit);
  message.value = choice ? account(choice, motifs, new Set([...held, ...locked]).size - lit.length) : invitation;
  if (choice) pickPaths(choice.closest("[data-panel]").dataset.panel);
}

function account(choice, motifs, undrawn) {
  const hold = [...choice.querySelectorAll(".state")].map((state) => state.textContent).join(", ");
  const locks = [...motifs].map((number) => `M${number}`).join(", then ");
  const sentence = `Holding ${hold} ${locks ? `locks ${locks}` : choice.dataset.effect}.`;
  return undrawn ? `${sentence} The reduced picture leaves out ${undrawn} of these nodes.` : sentence;
}

for (const button of all("#diagram [data-pick]")) button.onclick = () => pickPaths(button.dataset.pick);
for (const button of all("#control [data-pick]")) button.onclick = () => openTarget(button.dataset.pick);
for (const link of all("[data-open]")) link.onclick = () => openTarget(link.dataset.open);
for (const choice of all("[data-held]")) {
  const toggle = () => choose(choice.getAttribute("aria-current") === "true" ? null : choice);
  choice.onclick = (event) => void (event.target.closest("details") || toggle());
  choice.onkeydown = (event) => {
    if (event.target.matches("tr") && (event.key === "Enter" || event.key === " ")) {
      event.preventDefault();
      toggle();
    }
  };
}
if (explorerFrame) openTarget("0");
