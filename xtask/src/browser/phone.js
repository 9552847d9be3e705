// Evaluates to a list of what would be hard to read or to touch on a phone.
(() => {
  const faults = [];
  const box = (element) => element.getBoundingClientRect();
  for (const frame of document.querySelectorAll(".table")) {
    frame.scrollLeft = frame.scrollWidth;
    for (const element of frame.querySelectorAll("caption span, td:first-child")) {
      const isCut = box(element).left < box(frame).left - 1 || box(element).right > box(frame).right + 1;
      if (isCut) faults.push(`"${element.innerText}" scrolls out of sight`);
    }
  }
  for (const button of document.querySelectorAll("button")) {
    if (Math.min(box(button).width, box(button).height) < 44) faults.push(`the button ${button.innerText} is too small`);
  }
  const labels = document.querySelector("[data-chart=gantt] .x-ticks")?.querySelectorAll("text");
  if (labels?.length < 3) faults.push(`the time axis has ${labels.length} labels`);
  return faults.slice(0, 5);
})();
