// The flow's arrows between the regions, to rotate and to name by mouse, touch or keyboard.
"use strict";
(() => {
  const { names, networks, points, divergence, colours, parts, ring } = DATA.brain;
  const section = byId("brain"), picture = byId("flow"), slider = byId("arrows"), list = byId("find");
  const VIEWS = { top: SCENE.above, left: { turn: -90, rise: 0 }, right: { turn: 90, rise: 0 }, front: { turn: 180, rise: 0 } };
  let view = VIEWS.top, arrows = [], colour;

  const add = (a, b, times = 1) => a.map((value, i) => value + times * b[i]);
  const regionLabel = (i) => [names[i], networks[i], `divergence ${divergence[i]}`].filter(Boolean).join(", ");
  const arrowLabel = ([leader, follower, size]) => `${names[leader]} → ${names[follower]}, ${size}`;

  // An arrow's corners, of which the first is its tip.
  function corners(from, to, strength) {
    const step = add(to, from, -1), length = Math.hypot(...step);
    if (length < 1e-6) return [];
    const along = step.map((value) => value / length), across = [-along[1], along[0]];
    const shaft = 0.13 + 0.72 * strength, head = 0.8 + 2 * shaft, gap = Math.min(SCENE.radius, length / 4);
    const tip = add(to, along, -gap), neck = add(tip, along, -Math.min(3 * head, length / 3));
    const side = (sign) => [[neck, head], [neck, shaft], [add(from, along, gap), shaft]]
      .map(([point, width]) => add(point, across, sign * width));
    return [tip, ...side(1), ...side(-1).reverse()];
  }

  function draw() {
    const project = SCENE.projection(view);
    const drawn = arrows.map(([leader, follower, size], i) => {
      const [from, to] = [leader, follower].map((end) => project(points[end]));
      const outline = corners(from.slice(0, 2), to.slice(0, 2), size / arrows[0][2]);
      return [(from[2] + to[2]) / 2, svg("polygon", { points: outline.join(" "), fill: colour, opacity: 0.7, "data-arrow": i })];
    });
    const dots = SCENE.placed.map((i) => [project(points[i])[2], SCENE.dot(project, i, colours[i])]);
    const nearLast = (items) => items.sort((a, b) => a[0] - b[0]).map(([, node]) => node);
    const size = Math.max(6, 2600 / Math.min(picture.clientWidth, picture.clientHeight));
    stage.replaceChildren(...SCENE.outline(project), ...nearLast(drawn), ...nearLast(dots), ...SCENE.compass(project, size));
    name(list.value);
  }

  // What is named is "arrow 3" or "region 12", or "" for nothing.
  function name(what) {
    const [kind, i] = what.split(" ");
    picture.querySelector(".named")?.classList.remove("named");
    if (what) picture.querySelector(`[data-${kind}="${i}"]`).classList.add("named");
    const text = !what ? "" : kind === "arrow" ? arrowLabel(arrows[i]) : regionLabel(i);
    if (byId("named").textContent !== text) byId("named").textContent = text;
  }

  // What lies under the pointer, or within a fingertip of it.
  function under({ clientX, clientY, pointerType }) {
    for (const distance of pointerType === "touch" ? [0, 4, 8, 12] : [0, 3]) {
      for (let k = 0; k < (distance ? 8 : 1); k++) {
        const angle = (k * Math.PI) / 4;
        const hit = document.elementFromPoint(clientX + distance * Math.cos(angle), clientY + distance * Math.sin(angle));
        const kind = picture.contains(hit) && ["arrow", "region"].find((key) => key in hit.dataset);
        if (kind) return `${kind} ${hit.dataset[kind]}`;
      }
    }
    return "";
  }

  function choose() {
    const input = section.querySelector("[name=part]:checked"), part = parts[input.value];
    arrows = part.arrows.slice(0, Number(slider.value));
    colour = part.colour;
    list.replaceChildren(
      new Option("an arrow or a region", ""),
      element("optgroup", { label: "Arrows, the strongest first" }, ...arrows.map((arrow, i) => new Option(arrowLabel(arrow), `arrow ${i}`))),
      element("optgroup", { label: "Regions" }, ...SCENE.placed.map((i) => new Option(names[i], `region ${i}`))),
    );
    draw();
    byId("shown").textContent = `${input.nextSibling.textContent}: ` + (part.count
      ? `the strongest ${arrows.length.toLocaleString("en")} of ${part.count.toLocaleString("en")} arrows, `
        + `from ${arrows[0][2]} to ${arrows.at(-1)[2]}`
      : "zero on every edge");
  }

  let waiting = false;
  function rotate(right, down) {
    view = { turn: view.turn - right, rise: Math.max(-90, Math.min(90, view.rise + down)) };
    if (!waiting) requestAnimationFrame(() => { waiting = false; draw(); });
    waiting = true;
  }

  // The shapes are drawn anew while it turns, so the pointer is held by the picture itself.
  const stage = picture.appendChild(svg("g", {}));
  let held = null;
  picture.setAttribute("viewBox", "-114 -114 228 228");
  picture.addEventListener("pointerdown", (event) => {
    if (event.button || !event.isPrimary) return;
    held = { x: event.clientX, y: event.clientY, turning: false };
    picture.setPointerCapture(event.pointerId);
  });
  picture.addEventListener("pointermove", (event) => {
    if (!held) return name(under(event) || list.value);
    if (ring || !event.isPrimary) return;
    const right = event.clientX - held.x, down = event.clientY - held.y;
    // A finger that sets off up or down is scrolling the page.
    held.turning ||= Math.abs(right) > 6 || (event.pointerType !== "touch" && Math.abs(down) > 6);
    if (!held.turning) return;
    rotate(right / 2, down / 2);
    Object.assign(held, { x: event.clientX, y: event.clientY });
  });
  picture.addEventListener("pointerup", (event) => {
    if (held && !held.turning) name((list.value = under(event)));
    held = null;
  });
  picture.addEventListener("pointercancel", () => { held = null; });
  picture.addEventListener("pointerleave", () => name(list.value));
  picture.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-15, 0], ArrowRight: [15, 0], ArrowUp: [0, -15], ArrowDown: [0, 15] }[event.key];
    if (!step || event.altKey || event.metaKey) return;
    event.preventDefault();
    rotate(...step);
  });
  for (const button of section.querySelectorAll("[data-view]")) {
    button.onclick = () => { view = VIEWS[button.dataset.view]; draw(); };
  }

  slider.max = Math.max(1, ...Object.values(parts).map((part) => part.arrows.length));
  slider.value = 80;
  section.addEventListener("input", (event) => (event.target === list ? name(list.value) : choose()));
  choose();
})();
