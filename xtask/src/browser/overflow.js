// Evaluates to a list of what sticks out of the screen, and of the labels that collide.
(() => {
  const faults = [];
  const { clientWidth, scrollWidth } = document.documentElement;
  if (scrollWidth > clientWidth) faults.push(`the page is ${scrollWidth} px wide on a screen of ${clientWidth}`);

  // A table scrolls in a frame of its own, and a plot clips its shapes.
  for (const element of document.querySelectorAll("main :not(.table *, .shapes, .shapes *, g, .plot)")) {
    const { left, right } = element.getBoundingClientRect();
    if (left < -0.5 || right > clientWidth + 0.5) faults.push(`${element.outerHTML.slice(0, 100)} sticks out`);
  }

  for (const group of document.querySelectorAll(".x-ticks, .y-ticks, [data-chart=policies] .marks, [data-chart=later] .marks")) {
    const labels = [...group.querySelectorAll("text")];
    labels.slice(1).forEach((label, before) => {
      const [a, b] = [labels[before], label].map((text) => text.getBoundingClientRect());
      const overlap = (low, high) => Math.min(a[high], b[high]) - Math.max(a[low], b[low]);
      if (overlap("left", "right") > 0 && overlap("top", "bottom") > 2) {
        faults.push(`the labels ${labels[before].textContent} and ${label.textContent} collide`);
      }
    });
  }
  return faults.slice(0, 5);
})();
