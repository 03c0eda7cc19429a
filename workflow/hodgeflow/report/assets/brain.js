// The flow's arrows: rotatable where there is WebGL, and flat for print and everywhere else.
"use strict";
(() => {
  const { names, networks, points, divergence, colours, parts, ring, cortex } = DATA.brain;
  const byId = (id) => document.getElementById(id);
  const section = byId("brain"), solid = byId("solid"), flat = byId("flat"), slider = byId("arrows");

  const add = (a, b, times = 1) => a.map((value, i) => value + times * b[i]);
  const unit = (a) => a.map((value) => value / Math.hypot(...a));
  const cross = (a, b) => [0, 1, 2].map((i) =>
    a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3]);
  const xyz = (list) => ({ x: list.map((p) => p[0]), y: list.map((p) => p[1]), z: list.map((p) => p[2]) });
  const ijk = (list) => ({ i: list.map((f) => f[0]), j: list.map((f) => f[1]), k: list.map((f) => f[2]) });

  const placed = [...points.keys()].filter((i) => points[i]);
  const hemispheres = cortex ? [1, -1].map((side) => cortex.vertices.map(([x, y, z]) => [side * x, y, z])) : [];
  const all = Object.values(xyz([...placed.map((i) => points[i]), ...hemispheres.flat()]));
  const extent = Math.max(...all.map((axis) => Math.max(...axis) - Math.min(...axis)));
  const [low, high] = [-1, 1].map((side) =>
    all.map((axis) => (side < 0 ? Math.min : Math.max)(...axis) + side * 0.07 * extent));
  const radius = extent * Math.min(0.014, (ring ? 1.4 : 0.14) / placed.length ** (ring ? 1 : 0.5));

  const regionLabel = (i) => [names[i], networks[i], `divergence ${divergence[i]}`].filter(Boolean);
  const arrowLabel = ([leader, follower, size]) => [`${names[leader]} → ${names[follower]}`, `${size}`];

  // The tail, neck and tip of an arrow between two points, and the half-widths of shaft and head.
  function shape(from, to, strength) {
    const length = Math.hypot(...add(to, from, -1));
    if (!length) return null;
    const along = unit(add(to, from, -1)), shaft = extent * (0.0008 + 0.0045 * strength);
    const head = 0.005 * extent + 2 * shaft, gap = Math.min(radius, length / 4);
    const tip = add(to, along, -gap), neck = add(tip, along, -Math.min(3 * head, length / 3));
    return { tail: add(from, along, gap), neck, tip, along, shaft, head };
  }

  function svg(tag, attributes, ...children) {
    const node = document.createElementNS(flat.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.append(...children);
    return node;
  }

  // From above, the front at the top. An arrow's first corner is its tip.
  function drawFlat(arrows, colour) {
    const project = ([x, y]) => [x, -y], title = (lines) => svg("title", {}, lines.join("\n"));
    const outline = hemispheres.map((vertices) => svg("g", { fill: "#eef1f4", stroke: "#eef1f4", "stroke-width": 0.3 },
      svg("path", { d: cortex.faces.map((face) => {
        const [a, b, c] = face.map((v) => project(vertices[v]));
        const turned = (b[0] - a[0]) * (c[1] - a[1]) < (b[1] - a[1]) * (c[0] - a[0]);
        return `M${a} ${turned ? [c, b] : [b, c]}Z`;  // one winding, so that overlaps never cancel
      }).join("") })));
    const drawn = arrows.flatMap((arrow) => {
      const s = shape(project(points[arrow[0]]), project(points[arrow[1]]), arrow[2] / arrows[0][2]);
      if (!s) return [];
      const across = [-s.along[1], s.along[0]];
      const side = (sign) => [[s.neck, s.head], [s.neck, s.shaft], [s.tail, s.shaft]]
        .map(([point, width]) => add(point, across, sign * 0.8 * width));
      const corners = [s.tip, ...side(1), ...side(-1).reverse()];
      return svg("polygon", { points: corners.join(" "), fill: colour, opacity: 0.7 }, title(arrowLabel(arrow)));
    });
    const dots = placed.map((i) => svg("circle", {
      cx: points[i][0], cy: -points[i][1], r: radius, fill: colours[i], stroke: "#555", "stroke-width": radius / 8,
    }, title(regionLabel(i))));
    const sides = cortex ? [["L", low[0] + 3], ["R", high[0] - 3]].map(([text, x]) =>
      svg("text", { x, y: 20, "font-size": 6, "text-anchor": "middle", fill: "#58626c" }, text)) : [];
    flat.setAttribute("viewBox", [low[0], -high[1], high[0] - low[0], high[1] - low[1]].join(" "));
    flat.replaceChildren(...outline, ...drawn, ...dots, ...sides);
  }

  // One mesh for all arrows. Each has its tip, then rings for the head's base, the neck and the tail.
  function arrowMesh(arrows, colour) {
    const SIDES = 6, vertices = [], faces = [], text = [];
    for (const arrow of arrows) {
      const s = shape(points[arrow[0]], points[arrow[1]], arrow[2] / arrows[0][2]);
      if (!s) continue;
      const u = unit(cross(s.along, Math.abs(s.along[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0]));
      const v = cross(s.along, u), tip = vertices.length;
      const at = (band, k) => tip + 1 + band * SIDES + (k % SIDES);
      vertices.push(s.tip);
      [[s.neck, s.head], [s.neck, s.shaft], [s.tail, s.shaft]].forEach(([centre, width], band) => {
        for (let k = 0; k < SIDES; k++) {
          const angle = (2 * Math.PI * k) / SIDES;
          vertices.push(add(add(centre, u, width * Math.cos(angle)), v, width * Math.sin(angle)));
          if (band === 0) faces.push([tip, at(0, k), at(0, k + 1)]);
          else faces.push([at(band - 1, k), at(band, k), at(band, k + 1)],
            [at(band - 1, k), at(band, k + 1), at(band - 1, k + 1)]);
        }
      });
      text.push(...Array(vertices.length - tip).fill(arrowLabel(arrow).map(literal).join("<br>")));
    }
    return {
      type: "mesh3d", name: "arrows", visible: faces.length > 0, ...xyz(vertices), ...ijk(faces), text,
      hoverinfo: "text", color: colour, flatshading: true,
      lighting: { ambient: 0.85, diffuse: 0.3, specular: 0, facenormalsepsilon: 0, vertexnormalsepsilon: 0 },
    };
  }

  const regions = {
    type: "scatter3d", name: "regions", mode: "markers", ...xyz(placed.map((i) => points[i])),
    text: placed.map((i) => regionLabel(i).map(literal).join("<br>")), hoverinfo: "text",
    marker: {
      size: Math.min(500, 0.7 * section.clientWidth) * radius / extent,
      color: placed.map((i) => colours[i]), line: { color: "#555", width: 1 },
    },
  };
  const surfaces = hemispheres.map((vertices) => ({
    type: "mesh3d", name: "cortex", ...xyz(vertices), ...ijk(cortex.faces), color: "#8a97a5", opacity: 0.09,
    hoverinfo: "skip", lighting: { ambient: 0.8, diffuse: 0.3, specular: 0 },
  }));
  const middle = add(low, add(high, low, -1), 0.5);
  const compass = {
    type: "scatter3d", name: "compass", mode: "text", visible: Boolean(cortex), hoverinfo: "skip",
    ...xyz([[0, low], [0, high], [1, high], [1, low]].map(([axis, end]) =>
      middle.map((value, i) => (i === axis ? 0.95 * end[i] + 0.05 * value : value)))),
    text: ["L", "R", "A", "P"], textposition: "middle center", textfont: { size: 14, color: "#58626c" },
  };

  const EYES = { start: [-0.9, 0.35, 0.62], top: [0, -0.01, 1.45], left: [-1.25, 0, 0], right: [1.25, 0, 0], front: [0, 1.3, 0] };
  function camera(view) {
    const back = Math.max(1, 1.15 * solid.clientHeight / solid.clientWidth);
    const [x, y, z] = EYES[view].map((value) => value * back);
    return { eye: { x, y, z }, up: { x: 0, y: 0, z: 1 }, center: { x: 0, y: 0, z: 0 } };
  }

  let layout;
  async function drawSolid(arrows, colour) {
    const axis = (i) => ({ visible: false, showspikes: false, range: [low[i], high[i]] });
    const [x, y, z] = add(high, low, -1).map((side) => side / (1.14 * extent));
    layout ??= {
      margin: { l: 0, r: 0, t: 0, b: 0 }, showlegend: false, uirevision: 1, hoverlabel: { bgcolor: "#fff" },
      scene: {
        xaxis: axis(0), yaxis: axis(1), zaxis: axis(2), aspectmode: "manual", aspectratio: { x, y, z },
        camera: camera("start"), dragmode: "turntable",
      },
    };
    await Plotly.react(solid, [arrowMesh(arrows, colour), regions, compass, ...surfaces], layout, {
      responsive: true, displaylogo: false, scrollZoom: false,
      modeBarButtons: [["zoom3d", "pan3d", "tableRotation", "toImage"]],
    });
    // Plotly has no setting that lets the pointer reach through a surface to what is inside it.
    const scene = solid._fullLayout.scene._scene;
    for (const trace of Object.values(scene?.traces ?? {})) {
      if (trace.data?.name === "cortex" && trace.mesh) trace.mesh.drawPick = () => {};
    }
    scene?.glplot?.update?.();
  }

  const canvas = document.createElement("canvas");
  const turning = !ring && Boolean(canvas.getContext("webgl"));
  section.classList.toggle("turning", turning);
  solid.hidden = byId("views").hidden = byId("turning").hidden = !turning;
  byId("no-webgl").hidden = turning || ring;

  async function draw() {
    const input = section.querySelector("[name=part]:checked");
    const { arrows, count, colour } = parts[input.value], chosen = arrows.slice(0, Number(slider.value));
    drawFlat(chosen, colour);
    if (turning) await drawSolid(chosen, colour);
    byId("shown").textContent = `${input.nextSibling.textContent}: ` + (count
      ? `the strongest ${chosen.length.toLocaleString("en")} of ${count.toLocaleString("en")} arrows, `
        + `from ${chosen[0][2]} to ${chosen.at(-1)[2]}`
      : "zero on every edge");
  }
  slider.max = Math.max(1, ...Object.values(parts).map((part) => part.arrows.length));
  slider.value = 80;
  section.addEventListener("change", draw);
  for (const button of byId("views").children) {
    button.onclick = () => Plotly.relayout(solid, { "scene.camera": camera(button.dataset.view) });
  }
  draw();
})();
