// Sortable tables, a page at a time. Cells are only ever written as text.
"use strict";
const DATA = JSON.parse(document.getElementById("data").textContent);
const PAGE = 15, PRINTED = 200;

const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const collate = new Intl.Collator("en", { numeric: true }).compare;

// n/a comes last in either direction.
function sorted(rows, column, numeric, direction) {
  const number = (cell) => Number(cell.replace("inf", "Infinity"));
  const compare = numeric ? (a, b) => number(a) - number(b) || 0 : collate;
  return [...rows].sort(({ [column]: a }, { [column]: b }) =>
    a === null || b === null ? (a === null) - (b === null) : direction * compare(a, b));
}

// The rows that hold the phrase; if none does, those with all of its names; or else with any.
// Case does not count, an underscore is a space, and a short word such as R belongs to its name.
function filtered(rows, sought) {
  const plain = (text) => text.toLowerCase().replace(/[_ ]+/g, " ");
  const phrase = plain(sought).trim();
  if (!phrase) return rows;
  const names = sought.split(/[,;→\t]|->|\s+(?=[^\s]{3})/).map((name) => plain(name).trim()).filter(Boolean);
  const texts = rows.map((row) => plain(row.map((cell) => cell ?? "n/a").join("\t")));
  for (const [terms, rule] of [[[phrase], "every"], [names, "every"], [names, "some"]]) {
    const found = rows.filter((_, i) => terms.length && terms[rule]((term) => texts[i].includes(term)));
    if (found.length) return found;
  }
  return [];
}

// The columns that name a row stay in view, as far as they leave room for the others.
function pin(scroll, naming) {
  const rows = [...scroll.querySelectorAll("tr")];
  let left = 0;
  for (let j = 0; j < naming; j++) {
    const width = rows[0].cells[j].getBoundingClientRect().width;
    const fits = j === 0 || left + width <= 0.72 * scroll.clientWidth;
    for (const row of rows) row.cells[j].style.left = fits ? `${left}px` : "";
    if (fits) left += width;
  }
  scroll.style.scrollPaddingLeft = `${left}px`;
}

function showTable(holder) {
  const { columns, rows, noted, naming = 1 } = DATA.tables[holder.dataset.table];
  const position = (name) => columns.findIndex((column) => column.name === name);
  const kind = (j) => (columns[j].numeric ? "number" : "") + (j < naming ? " naming" : "");
  const significant = position("significant"), note = noted ? position("note") : -1;
  let ordered = [...rows].sort((a, b) => !a[note] - !b[note]), start = 0;

  const search = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter" });
  const back = element("button", { ariaLabel: "Previous page" }, "‹");
  const next = element("button", { ariaLabel: "Next page" }, "›");
  const status = element("span", { role: "status" }), body = element("tbody");

  function draw(size = PAGE) {
    const found = filtered(ordered, search.value);
    const page = found.slice(start, start + size);
    body.replaceChildren(...page.map((row) => element(
      "tr", { className: row[significant] === "True" ? "significant" : "" },
      ...row.map((cell, j) => element(
        "td", { className: kind(j) + (cell === null ? " missing" : "") }, cell ?? "n/a")))));
    status.textContent = page.length
      ? `Rows ${start + 1}–${start + page.length} of ${found.length.toLocaleString("en")} `
      : "No row matches ";
    back.disabled = start === 0;
    next.disabled = start + size >= found.length;
    pin(scroll, naming);
  }
  const go = (row) => { start = row; draw(); };
  search.oninput = () => go(0);
  back.onclick = () => go(start - PAGE);
  next.onclick = () => go(start + PAGE);

  const heads = columns.map((column, j) => {
    const button = element("button", { title: column.meaning, tabIndex: j ? -1 : 0 }, column.name);
    // The headings are one stop of the Tab key, and the arrow keys move among them.
    button.onkeydown = (event) => {
      const to = { ArrowLeft: j - 1, ArrowRight: j + 1, Home: 0, End: columns.length - 1 }[event.key];
      if (!heads[to] || event.altKey || event.metaKey) return;
      event.preventDefault();
      heads[to].firstChild.focus();
    };
    button.onfocus = () => heads.forEach((head, k) => { head.firstChild.tabIndex = k === j ? 0 : -1; });
    button.onclick = () => {
      const rising = heads[j].getAttribute("aria-sort") !== "ascending";
      heads.forEach((head) => head.removeAttribute("aria-sort"));
      heads[j].setAttribute("aria-sort", rising ? "ascending" : "descending");
      ordered = sorted(rows, j, column.numeric, rising ? 1 : -1);
      go(0);
    };
    return element("th", { scope: "col", className: kind(j) }, button);
  });

  const meanings = new Map();
  for (const { name, meaning } of columns) meanings.set(meaning, [...meanings.get(meaning) ?? [], name]);
  const terms = [...meanings].flatMap(([meaning, names]) => [
    element("dt", {}, names.length > 3 ? `${names[0]} … ${names.at(-1)}` : names.join(", ")),
    element("dd", {}, meaning),
  ]);
  const scroll = element("div", { className: "scroll" },
    element("table", {}, element("thead", {}, element("tr", {}, ...heads)), body));
  new ResizeObserver(() => pin(scroll, naming)).observe(scroll);
  holder.append(
    element("div", { className: "bar", hidden: rows.length <= PAGE },
      search, element("span", {}, status, back, next)),
    scroll,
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
  picture.onclick = () => { picture.ariaPressed = picture.classList.toggle("large"); };
  picture.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    picture.click();
  });
}

addEventListener("beforeprint", () => document.querySelector("#warnings details")?.setAttribute("open", ""));
