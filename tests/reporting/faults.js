// What a reader could not read on the page as it is now laid out.
async (body) => {
  if (body) document.body.innerHTML = body;
  document.body.getBoundingClientRect();
  await document.fonts.ready;
  const faults = [];
  const fault = (what, x) => faults.push(`${what}: ${x.textContent.trim().slice(0, 60)}`);
  if (document.documentElement.scrollWidth > innerWidth) fault("wider than the page", document.body);
  for (const box of document.querySelectorAll("main :is(div, p, li, dd, td, th, pre, .display)")) {
    if (box.scrollWidth > box.clientWidth + 2 && box.clientWidth) fault("cut off", box);
  }
  for (const formula of document.querySelectorAll("math[style]")) {
    if (parseFloat(getComputedStyle(formula).fontSize) < 9.5) fault("too small", formula);
  }
  for (const figure of document.querySelectorAll("figure")) {
    const frame = figure.querySelector("svg").getBoundingClientRect();
    if (!figure.querySelector("figcaption")?.textContent) fault("no caption", figure);
    for (const label of figure.querySelectorAll("text")) {
      const { left, right, top, bottom } = label.getBoundingClientRect();
      const outside = Math.max(frame.left - left, right - frame.right, frame.top - top, bottom - frame.bottom);
      if (outside > 3) fault("cut off the figure", label);
      const { a, b } = label.getScreenCTM();
      if (parseFloat(getComputedStyle(label).fontSize) * Math.hypot(a, b) < 9.5) fault("too small", label);
    }
  }
  if (body) document.body.replaceChildren(); // which spares the painting
  return faults;
}
