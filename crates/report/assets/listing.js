// The searchable list. Its data, written by listing.rs, holds indices into `texts`.
// Every text reaches the page through textContent, so none is ever read as markup.
"use strict";

const PAGE_ROWS = 12;
const byId = (id) => document.getElementById(id);
const [columns, texts, programs, packed] = JSON.parse(byId("data").textContent);
const rows = packed.map(([cells, program, insertions, panels]) => ({ cells, program, insertions, panels }));
const body = byId("rows").tBodies[0];
const chosen = new Map();
let lowered = null;
let ordered = rows;
let matching = rows;
let current = 0;

function add(parent, tag, text = "", className = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  element.className = className;
  return element;
}

// A test for the rows that hold `phrase`. Each distinct text is searched once.
function containing(phrase) {
  lowered ??= texts.map((text) => text.toLowerCase());
  const hits = lowered.map((text) => text.includes(phrase));
  const hit = (index) => hits[index];
  // In a panel the even places, after its title, hold the texts; the odd ones hold their names.
  const inPanel = (panel) => panel.some((index, place) => place > 0 && place % 2 === 0 && hit(index));
  return (row) => row.cells.some(hit) || row.panels.some(inPanel) || programs[row.program].some(hit);
}

function filter() {
  const phrase = byId("search").value.trim().toLowerCase();
  const tests = [...chosen].map(([column, index]) => (row) => row.cells[column] === index);
  if (phrase) tests.push(containing(phrase));
  matching = ordered.filter((row) => tests.every((test) => test(row)));
  select(0);
}

function sort(column, heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const number = (text) => parseFloat(text.replaceAll(",", "")) || 0;
  const compare =
    columns[column][1] === "number"
      ? (a, b) => number(a) - number(b)
      : new Intl.Collator("en", { numeric: true }).compare;
  ordered = [...rows].sort((a, b) => sign * compare(texts[a.cells[column]], texts[b.cells[column]]));
  filter();
}

// Only one page of rows is ever in the document, however many there are.
function select(position) {
  current = Math.max(0, Math.min(position, matching.length - 1));
  const first = current - (current % PAGE_ROWS);
  const shown = matching.slice(first, first + PAGE_ROWS);
  body.replaceChildren();
  shown.forEach((row, offset) => {
    const line = add(body, "tr");
    line.setAttribute("aria-selected", first + offset === current);
    line.tabIndex = first + offset === current ? 0 : -1;
    line.addEventListener("click", () => focus(first + offset));
    row.cells.forEach((index, column) => {
      const kind = columns[column][1];
      const word = add(add(line, "td", "", kind), "span", texts[index]);
      if (kind === "choice") word.dataset.word = texts[index];
    });
  });
  const [from, to, total] = [first + 1, first + shown.length, matching.length].map((n) => n.toLocaleString("en"));
  byId("count").textContent = shown.length ? `${from}–${to} of ${total}` : "Nothing matches";
  byId("previous").disabled = first === 0;
  byId("next").disabled = first + PAGE_ROWS >= matching.length;
  byId("detail").replaceChildren();
  if (shown.length) describe(matching[current]);
}

function focus(position) {
  select(position);
  body.querySelector('[tabindex="0"]')?.focus({ preventScroll: true });
}

function describe(row) {
  const program = add(byId("detail"), "div", "", "program");
  programs[row.program].forEach((index, offset, lines) => {
    add(program, "div", texts[index]).dataset.line = offset + 1;
    for (const [, statement] of row.insertions.filter(([line]) => line === offset + 1)) {
      const indent = texts[lines[offset + 1] ?? index].match(/^\s*/)[0];
      add(program, "div", indent + texts[statement], "inserted").dataset.line = "+";
    }
  });
  const side = add(byId("detail"), "div");
  for (const [title, ...fields] of row.panels) {
    const panel = add(side, "section");
    add(panel, "h3", texts[title]);
    const list = add(panel, "dl", "", "facts");
    fields.forEach((index, place) => add(list, place % 2 ? "dd" : "dt", texts[index]));
  }
  const inserted = program.querySelector(".inserted");
  if (inserted) program.scrollTop = inserted.offsetTop - program.clientHeight / 2;
}

function addFilter(column, name) {
  const values = [...new Set(rows.map((row) => row.cells[column]))];
  if (values.length < 2) return;
  const menu = add(byId("filters"), "select");
  menu.setAttribute("aria-label", name);
  add(menu, "option", `${name}: all`).value = "";
  values.sort((a, b) => texts[a].localeCompare(texts[b]));
  for (const index of values) add(menu, "option", texts[index] || "none").value = index;
  menu.addEventListener("change", () => {
    if (menu.value === "") chosen.delete(column);
    else chosen.set(column, Number(menu.value));
    filter();
  });
}

columns.forEach(([name, kind], column) => {
  const heading = add(byId("rows").tHead.rows[0], "th", "", kind);
  add(heading, "button", name).addEventListener("click", () => sort(column, heading));
  if (kind === "choice") addFilter(column, name);
});
byId("search").addEventListener("input", filter);
byId("previous").addEventListener("click", () => select(current - (current % PAGE_ROWS) - PAGE_ROWS));
byId("next").addEventListener("click", () => select(current - (current % PAGE_ROWS) + PAGE_ROWS));
body.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (step) {
    event.preventDefault();
    focus(current + step);
  }
});
filter();
