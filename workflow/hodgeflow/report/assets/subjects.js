// One subject beside the cohort: a strip of dots for each measure, and the map of divergence.
"use strict";
(() => {
  const { columns, rows, plotted } = DATA.tables.subjects, { shades, group, maps, reasons } = DATA.subjects;
  const { names, scale, ring } = DATA.brain, list = byId("who");
  const position = (name) => columns.findIndex((column) => column.name === name);
  const [note, runs, frames] = ["note", "runs", "frames_kept"].map(position);
  const count = (n, noun) => `${Number(n).toLocaleString("en")} ${noun}${Number(n) === 1 ? "" : "s"}`;
  const height = (i) => 20 + 60 * (((i + 1) * 0.618034) % 1);
  const pen = (stroke, width, d = "", opacity = 1) => svg("path", { d, stroke, "stroke-width": width, opacity });

  // It shares its scale with the cells of `beside`. Gives the function that marks a subject.
  function strip(label, cells, beside = []) {
    const known = [...cells.keys()].filter((i) => cells[i] !== null);
    if (!known.length) return () => {};
    const rising = (list) => list.filter((cell) => cell !== null).map(Number).sort((a, b) => a - b);
    const own = rising(cells), both = rising([...cells, ...beside]), [low, high] = [both[0], both.at(-1)];
    const median = (own[(own.length - 1) >> 1] + own[own.length >> 1]) / 2;
    const x = (i) => (high > low ? 4 + (92 * (cells[i] - low)) / (high - low) : 50);
    const spots = (chosen) => chosen.map((i) => `M${x(i).toFixed(2)} ${height(i).toFixed(0)}h.001`).join("");
    const marks = [pen("#1d2329", 14), pen("#fff", 10), pen("#1d2329", 5)];
    const plot = svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": true },
      pen("#d9dee3", 1, "M0 50H100"),
      pen("#58728a", rows.length > 100 ? 2 : 6, spots(known.filter((i) => !rows[i][note])), 0.6),
      pen("#d55e00", rows.length > 100 ? 4 : 6, spots(known.filter((i) => rows[i][note]))), ...marks);
    plot.onclick = ({ clientX, clientY }) => {
      const box = plot.getBoundingClientRect();
      const distance = (i) => Math.hypot(box.x + (x(i) * box.width) / 100 - clientX, box.y + (height(i) * box.height) / 100 - clientY);
      list.value = known.reduce((best, i) => (distance(i) < distance(best) ? i : best));
      show();
    };
    const value = element("b", {});
    byId("strips").append(element("span", {}, label), plot,
      element("span", { className: "value" }, value, element("small", {}, `median ${Number(median.toPrecision(3))}`)));
    return (i) => {
      value.textContent = cells[i] ?? "n/a";
      for (const mark of marks) mark.setAttribute("d", cells[i] === null ? "" : spots([i]));
    };
  }

  const cellsOf = (name) => rows.map((row) => row[position(name)] ?? null);
  const paired = { curl_share: "curl_share_null", curl_share_null: "curl_share" };
  const strips = Object.entries(plotted).map(([name, label]) => strip(label, cellsOf(name), cellsOf(paired[name])));
  const networks = DATA.tables["subjects/networks.tsv"];
  if (networks?.rows && networks.columns.length > 1) {
    const own = new Map(networks.rows.map((row) => [row[0], row])), all = networks.rows.flatMap((row) => row.slice(1));
    byId("strips").append(element("h3", {}, "Divergence by network"));
    networks.columns.slice(1).forEach(({ name }, j) =>
      strips.push(strip(name, rows.map((row) => own.get(row[0])?.[j + 1] ?? null), all)));
  }

  function drawMap(holder, map) {
    const project = SCENE.projection(SCENE.above), picture = holder.querySelector("svg");
    holder.style.visibility = map ? "" : "hidden";
    if (!map) return;
    const [limit, letters] = map, upwards = [...SCENE.placed].sort((a, b) => DATA.brain.points[a][2] - DATA.brain.points[b][2]);
    const dots = upwards.map((i) => {
      const dot = SCENE.dot(project, i, scale[shades.indexOf(letters[i])], SCENE.radius * (ring ? 1.5 : 2));
      dot.append(svg("title", {}, names[i]));
      return dot;
    });
    picture.setAttribute("viewBox", DATA.brain.cortex ? "-96 -114 192 228" : "-110 -110 220 220");
    picture.replaceChildren(...SCENE.outline(project), ...dots, ...SCENE.compass(project, 11));
    holder.querySelector(".scale").replaceChildren(`−${limit} `, element("i", {}), ` +${limit}`);
  }

  function extremes([, letters]) {
    const step = (i) => shades.indexOf(letters[i]) - (shades.length >> 1);
    const most = (sign) => [...names.keys()].filter((i) => sign * step(i) > 0)
      .sort((a, b) => sign * (step(b) - step(a))).slice(0, 3).map((i) => names[i]).join(", ") || "no region";
    return `This subject's divergence is most negative in ${most(-1)}, and most positive in ${most(1)}.`;
  }

  function show() {
    const i = Number(list.value), row = rows[i], analysed = Number(row[runs]) > 0;
    byId("about").textContent = [
      analysed ? `${count(row[runs], "run")} with ${count(row[frames], "frame")} kept.` : "No run was analysed.",
      row[note] && `Note: ${row[note]}.`,
      reasons[i] && `Reason for leaving out: ${reasons[i].join("; ").replace(/\.$/, "")}.`,
    ].filter(Boolean).join(" ");
    for (const mark of strips) mark(i);
    drawMap(byId("own"), maps[i]);
    byId("extremes").textContent = maps[i] ? extremes(maps[i])
      : analysed ? "The page has no room for this subject's map; subjects/divergence.tsv holds it." : "";
  }

  for (const i of [...rows.keys()].sort((a, b) => !rows[a][note] - !rows[b][note])) {
    list.append(new Option(rows[i][0] + (rows[i][note] ? " (note)" : ""), i));
  }
  list.oninput = show;
  drawMap(byId("all"), group);
  show();
})();
