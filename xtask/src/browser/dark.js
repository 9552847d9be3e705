// Evaluates to a list of the states that a machine which is off could be taken for, in the dark theme.
(() => {
  if (!matchMedia("(prefers-color-scheme: dark)").matches) return ["the theme is not dark"];
  const shapes = document.querySelector("[data-chart=gantt] .shapes");
  if (!shapes) return [];
  const colour = (state) => {
    const probe = shapes.appendChild(document.createElementNS(shapes.namespaceURI, "path"));
    probe.setAttribute("class", state);
    const channels = getComputedStyle(probe).fill.match(/[\d.]+/g).slice(0, 3);
    probe.remove();
    return channels;
  };
  const off = colour("off");
  const distance = (state) => Math.hypot(...colour(state).map((channel, nth) => channel - off[nth]));
  const states = ["idle", ...Array.from({ length: 8 }, (_, shade) => `speed${shade}`)];
  // About a seventh of the way from black to white.
  return states.filter((state) => distance(state) < 60).map((state) => `off looks like ${state}`);
})();
