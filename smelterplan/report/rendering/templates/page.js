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
document.documentElement.classList.add("scripted");
