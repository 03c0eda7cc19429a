// A strip of dots for each measure of quality, a dot a subject.
"use strict";
(() => {
  const { columns, rows, plotted } = DATA.tables.subjects;
  const position = (name) => columns.findIndex((column) => column.name === name);
  const note = position("note"), share = [position("curl_share"), position("curl_share_null")];
  const strips = Object.entries(plotted)
    .map(([name, label]) => ({ name, label, j: position(name), plot: element("div") }))
    .filter(({ j }) => rows.some((row) => row[j] !== null));
  document.getElementById("strips").append(...strips.map(({ plot }) => plot));

  for (const { name, label, j, plot } of strips) {
    // The curl share and its null have one scale.
    const values = (share.includes(j) ? share : [j])
      .flatMap((k) => rows.map((row) => row[k] ?? []).flat()).map(Number);
    const low = Math.min(...values), high = Math.max(...values);
    const margin = 0.08 * (high - low) || 0.02 * Math.abs(high) || 1;
    const top = name === "percent_kept" ? Math.min(high + margin, 100 + 0.08 * (high - low || margin)) : high + margin;
    Plotly.newPlot(plot, [{
      type: "scatter",
      mode: "markers",
      x: rows.map((_, i) => ((i + 1) * 0.618034) % 1),
      y: rows.map((row) => (row[j] === null ? null : Number(row[j]))),
      text: rows.map((row) => `${literal(row[0])}<br>${row[j]}`),
      hoverinfo: "text",
      marker: {
        size: rows.map((row) => (rows.length > 100 && !row[note] ? 4 : 8)),
        color: rows.map((row) => (row[note] ? "#d55e00" : "#58728a")),
        line: { width: 0 },
      },
    }], {
      title: { text: label, font: { size: 12 }, y: 0.97 },
      font: { family: "system-ui, sans-serif", size: 11 },
      margin: { l: 42, r: 12, t: 28, b: 8 },
      xaxis: { visible: false, range: [-0.3, 1.3], fixedrange: true },
      yaxis: { range: [low - margin, top], fixedrange: true, zeroline: false, nticks: 6 },
      hovermode: "closest",
      dragmode: false,
    }, { displayModeBar: false, responsive: true });
  }
})();
