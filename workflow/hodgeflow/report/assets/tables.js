// Sortable tables, a page at a time. Cells are only ever written as text.
"use strict";
const DATA = JSON.parse(document.getElementById("data").textContent);
const PAGE = 15, PRINTED = 200;

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// Plotly reads some tags and entities in its labels, and TeX between dollar signs.
function literal(text) {
  return text.replace(/[&<>$%]/g, (character) => `&#${character.charCodeAt(0)};`);
}

const collate = new Intl.Collator("en", { numeric: true }).compare;

// n/a comes last in either direction.
function sorted(rows, column, numeric, direction) {
  const number = (cell) => Number(cell.replace("inf", "Infinity"));
  const compare = numeric ? (a, b) => number(a) - number(b) || 0 : collate;
  return [...rows].sort(({ [column]: a }, { [column]: b }) =>
    a === null || b === null ? (a === null) - (b === null) : direction * compare(a, b));
}

function showTable(holder) {
  const { columns, rows, noted } = DATA.tables[holder.dataset.table];
  const position = (name) => columns.findIndex((column) => column.name === name);
  const kind = (column) => (column.numeric ? "number" : "");
  const significant = position("significant"), note = noted ? position("note") : -1;
  let ordered = [...rows].sort((a, b) => !a[note] - !b[note]), start = 0;

  const search = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter" });
  const back = element("button", { ariaLabel: "Previous page" }, "‹");
  const next = element("button", { ariaLabel: "Next page" }, "›");
  const status = element("span", { className: "status" }), body = element("tbody");

  function draw(size = PAGE) {
    const sought = search.value.toLowerCase();
    const found = ordered.filter((row) => !sought || row.join("\t").toLowerCase().includes(sought));
    const page = found.slice(start, start + size);
    body.replaceChildren(...page.map((row) => element(
      "tr", { className: row[significant] === "True" ? "significant" : "" },
      ...row.map((cell, j) => element(
        "td", { className: kind(columns[j]) + (cell === null ? " missing" : "") }, cell ?? "n/a")))));
    status.textContent = page.length
      ? `Rows ${start + 1}–${start + page.length} of ${found.length.toLocaleString("en")} `
      : "No row matches ";
    back.disabled = start === 0;
    next.disabled = start + size >= found.length;
  }
  const go = (row) => { start = row; draw(); };
  search.oninput = () => go(0);
  back.onclick = () => go(start - PAGE);
  next.onclick = () => go(start + PAGE);

  const heads = columns.map((column, j) => {
    const button = element("button", { title: column.meaning }, column.name);
    button.onclick = () => {
      const rising = heads[j].getAttribute("aria-sort") !== "ascending";
      heads.forEach((head) => head.removeAttribute("aria-sort"));
      heads[j].setAttribute("aria-sort", rising ? "ascending" : "descending");
      ordered = sorted(rows, j, column.numeric, rising ? 1 : -1);
      go(0);
    };
    return element("th", { scope: "col", className: kind(column) }, button);
  });

  const meanings = new Map();
  for (const { name, meaning } of columns) meanings.set(meaning, [...meanings.get(meaning) ?? [], name]);
  const terms = [...meanings].flatMap(([meaning, names]) => [
    element("dt", {}, names.length > 3 ? `${names[0]} … ${names.at(-1)}` : names.join(", ")),
    element("dd", {}, meaning),
  ]);
  holder.append(
    element("div", { className: "bar", hidden: rows.length <= PAGE },
      search, element("span", {}, status, back, next)),
    element("div", { className: "scroll" },
      element("table", {}, element("thead", {}, element("tr", {}, ...heads)), body)),
    element("details", { className: "meanings" },
      element("summary", {}, "What the columns mean"), element("dl", {}, ...terms)),
  );
  addEventListener("beforeprint", () => { start = 0; draw(PRINTED); });
  addEventListener("afterprint", () => draw());
  draw();
}

for (const holder of document.querySelectorAll("[data-table]")) {
  if (holder.open === false) holder.addEventListener("toggle", () => showTable(holder), { once: true });
  else showTable(holder);
}

for (const picture of document.querySelectorAll(".picture")) {
  picture.onclick = () => picture.classList.toggle("large");
  picture.onkeydown = (event) => event.key === "Enter" && picture.click();
}

addEventListener("beforeprint", () => document.querySelector("#warnings details")?.setAttribute("open", ""));
