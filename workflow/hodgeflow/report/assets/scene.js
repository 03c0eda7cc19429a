// The regions and the cortex's outline as SVG, seen from any side. It needs no WebGL, and prints.
"use strict";
function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const SCENE = (() => {
  const { points, ring, cortex } = DATA.brain;
  const placed = [...points.keys()].filter((i) => points[i]);
  const hemispheres = cortex ? [1, -1].map((side) => cortex.vertices.map(([x, y, z]) => [side * x, y, z])) : [];
  const all = [...placed.map((i) => points[i]), ...hemispheres.flat()];
  const [low, high] = [Math.min, Math.max].map((end) => [0, 1, 2].map((k) => end(...all.map((p) => p[k]))));
  const middle = low.map((value, k) => (value + high[k]) / 2);
  const reach = Math.max(...all.map((p) => Math.hypot(...p.map((value, k) => value - middle[k]))));
  const radius = 200 * Math.min(0.014, (ring ? 1.4 : 0.14) / placed.length ** (ring ? 1 : 0.5));

  // From a point to [right, down, towards the eye], within 100 of the origin. The view is in
  // degrees: the eye starts behind the head, turns towards its right, and rises.
  function projection({ turn, rise }) {
    const [a, b] = [turn, rise].map((angle) => (angle * Math.PI) / 180);
    return (point) => {
      const [x, y, z] = point.map((value, k) => (100 * (value - middle[k])) / reach);
      const away = y * Math.cos(a) - x * Math.sin(a);
      return [x * Math.cos(a) + y * Math.sin(a), -away * Math.sin(b) - z * Math.cos(b), z * Math.sin(b) - away * Math.cos(b)];
    };
  }

  const outline = (project) => hemispheres.map((vertices) => {
    const flat = vertices.map((vertex) => project(vertex).slice(0, 2).map((value) => value.toFixed(1)));
    const d = cortex.faces.map((face) => {
      const [a, b, c] = face.map((v) => flat[v]);
      const turned = (b[0] - a[0]) * (c[1] - a[1]) < (b[1] - a[1]) * (c[0] - a[0]);
      return `M${a} ${turned ? [c, b] : [b, c]}Z`;  // one winding, so that overlaps never cancel
    });
    return svg("path", { d: d.join(""), fill: "#5d7185", opacity: 0.09 });
  });

  // The letters of the sides, but not of those that point at the eye or away from it.
  const compass = (project, size) => (cortex ? [["L", 0, low], ["R", 0, high], ["P", 1, low], ["A", 1, high]] : [])
    .flatMap(([letter, axis, end]) => {
      const [x, y, near] = project(middle.map((value, k) => (k === axis ? end[k] + Math.sign(end[k] - value) * 0.08 * reach : value)));
      const style = { "font-size": size, "text-anchor": "middle", "dominant-baseline": "central", fill: "#58626c" };
      return Math.hypot(x, y) > Math.abs(near) ? [svg("text", { x, y, ...style }, letter)] : [];
    });

  function dot(project, i, fill, r = radius) {
    const [cx, cy] = project(points[i]);
    return svg("circle", { cx, cy, r, fill, stroke: "#555", "stroke-width": radius / 8, "data-region": i });
  }

  return { placed, radius, projection, outline, compass, dot, above: { turn: 0, rise: 90 } };
})();
