// The pages are plain forms. This script follows a job's progress, and guards what has been typed.

async function watch(element) {
  const offline = element.querySelector("[data-offline]");
  try {
    const job = await (await fetch(element.dataset.watch)).json();
    if (job.state !== element.dataset.state) return location.reload();
    const log = element.querySelector("[data-log]");
    if (log && log.textContent !== job.log) log.textContent = job.log;
    if (offline) offline.hidden = true;
  } catch {
    if (offline) offline.hidden = false;
  }
  setTimeout(watch, 300, element);
}
document.querySelectorAll("[data-watch]").forEach(watch);

// Leaving a page with unsaved entries asks first. A form that came back with an error still has them.
for (const form of document.querySelectorAll("form[data-unsaved]")) {
  let unsaved = Boolean(document.querySelector("[role=alert]"));
  form.addEventListener("input", () => (unsaved = true));
  form.addEventListener("submit", () => (unsaved = false));
  window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());
}

// A form is sent once, however often its button is pressed, and the page shows that it is busy.
document.addEventListener("submit", (event) => {
  if (document.body.classList.contains("busy")) event.preventDefault();
  document.body.classList.add("busy");
});
window.addEventListener("pageshow", () => document.body.classList.remove("busy"));
window.addEventListener("focus", () => document.body.classList.remove("busy"));

// A file may be dropped anywhere on the page. One that is too large is refused before it is sent.
for (const input of document.querySelectorAll("input[type=file]")) {
  const check = () => {
    const tooLarge = input.files[0]?.size > Number(input.dataset.mostBytes);
    input.setCustomValidity(tooLarge ? input.dataset.tooLarge : "");
  };
  input.addEventListener("change", check);
  window.addEventListener("dragover", (event) => event.preventDefault());
  window.addEventListener("drop", (event) => {
    event.preventDefault();
    if (event.dataTransfer.files.length !== 1) return;
    input.files = event.dataTransfer.files;
    check();
    input.form.requestSubmit();
  });
}

// A fault may be in a column that is scrolled out of sight.
for (const scroller of document.querySelectorAll(".scroll")) {
  const faulty = scroller.querySelector("[aria-invalid]");
  if (faulty) scroller.scrollLeft = faulty.closest("td").offsetLeft - scroller.clientWidth / 2;
}
