// The tooltip. It takes plain text only, so that a job's id can never become markup.

const tip = document.getElementById("tip");

function showTip(text, event) {
  tip.hidden = !text;
  if (!text) return;
  tip.textContent = text;
  const { clientWidth, clientHeight } = document.documentElement;
  const below = event.clientY + 16;
  const fitsBelow = below + tip.offsetHeight < clientHeight;
  tip.style.left = `${Math.max(4, Math.min(event.clientX + 14, clientWidth - tip.offsetWidth - 4))}px`;
  tip.style.top = `${fitsBelow ? below : event.clientY - 12 - tip.offsetHeight}px`;
}

// A mark's own title would appear late, and beside ours.
for (const title of document.querySelectorAll(".plot title")) {
  title.parentNode.dataset.tip = title.textContent;
  title.remove();
}

for (const type of ["pointermove", "pointerdown"]) {
  document.addEventListener(type, (event) => {
    if (!event.target.closest?.(".live .plot")) showTip(event.target.dataset?.tip, event);
  });
}
document.addEventListener("scroll", () => showTip(), { passive: true });
