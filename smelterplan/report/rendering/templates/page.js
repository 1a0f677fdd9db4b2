// Every year control moves all the others, and the one in use stays where it is on the screen.
const controls = document.querySelectorAll(".year select");
function showYear(year) {
  for (const control of controls) control.value = year;
  for (const view of document.querySelectorAll("[data-year]")) view.hidden = view.dataset.year !== year;
}
for (const control of controls) {
  control.addEventListener("change", () => {
    const top = control.getBoundingClientRect().top;
    showYear(control.value);
    window.scrollBy(0, control.getBoundingClientRect().top - top);
  });
}
// A browser may bring back the chosen year on a reload.
if (controls.length) window.addEventListener("pageshow", () => showYear(controls[0].value));

// A chart's SVG file is its frame, which has its title, legend and notes, with the drawing in place of the empty group.
function svgOf(figure) {
  const svg = figure.querySelector("template").content.firstElementChild.cloneNode(true);
  svg.lastElementChild.replaceChildren(...figure.querySelector(".drawing svg").cloneNode(true).children);
  return new XMLSerializer().serializeToString(svg);
}
async function pngOf(svg) {
  const scale = 3;
  const image = new Image();
  image.src = "data:image/svg+xml," + encodeURIComponent(svg);
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width: image.width * scale, height: image.height * scale });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return new Promise(resolve => canvas.toBlob(resolve, "image/png"));
}
async function addressOf(group, format) {
  if (format === "xlsx") return document.getElementById("workbook-" + group.dataset.workbook).href;
  const svg = svgOf(group.closest("figure"));
  return URL.createObjectURL(format === "png" ? await pngOf(svg) : new Blob([svg], { type: "image/svg+xml" }));
}
for (const button of document.querySelectorAll(".downloads button")) {
  button.addEventListener("click", async () => {
    const group = button.closest(".downloads");
    const link = document.createElement("a");
    link.href = await addressOf(group, button.value);
    link.download = `${group.dataset.name}.${button.value}`;
    link.click();
  });
}
document.documentElement.classList.add("scripted");
