// Every page works without this script. With it, a file is read as soon as it is dropped, and a
// job's progress moves without reloading.
"use strict";

const byId = (id) => document.getElementById(id);

function showAlert(place, text) {
  const alert = Object.assign(document.createElement("p"), { className: "alert", textContent: text });
  alert.setAttribute("role", "alert");
  place.querySelector(".alert")?.remove();
  place.prepend(alert);
}

function readOnDrop(form) {
  const file = form.elements.file, reading = byId("reading"), busy = byId("busy");
  const companions = form.querySelectorAll(".companion");
  let latest;

  async function send(body) {
    latest?.abort();
    const { signal } = (latest = new AbortController());
    const saving = body.has("confirmed") || body.get("action")?.startsWith("save");
    busy.textContent = `${saving ? "Saving" : "Reading"} ${file.files[0].name}…`;
    reading.inert = true;
    try {
      const answer = await fetch(form.getAttribute("action"), { method: "POST", body, signal, headers: { Accept: "text/html", "X-Requested-With": "fetch" } });
      if (answer.redirected) return location.assign(answer.url);
      const page = new DOMParser().parseFromString(await answer.text(), "text/html");
      const part = page.getElementById("reading");
      if (part) reading.replaceChildren(...part.childNodes);
      else showAlert(reading, page.querySelector(".alert")?.textContent ?? `The service answered ${answer.status}.`);
      byId("rest").hidden = true;
    } catch {
      if (signal.aborted) return;
      showAlert(reading, "The file could not be sent. If it has changed, choose it again; otherwise check that the service is running.");
    }
    busy.textContent = "";
    reading.inert = false;
    reading.focus({ preventScroll: true });
    reading.querySelector(".alert, .question")?.scrollIntoView({ block: "nearest" });
  }

  // The options that were chosen for one file do not apply to the next.
  function readNewFile() {
    if (!file.files.length) return;
    const body = new FormData();
    body.set("file", file.files[0]);
    body.set("site", reading.dataset.site);
    for (const input of companions) if (input.files.length) body.set(input.name, input.files[0]);
    reading.replaceChildren();
    form.classList.add("chosen");
    send(body);
  }

  file.addEventListener("change", readNewFile);
  // The question was about what the form held before.
  form.addEventListener("input", () => reading.querySelector(".question")?.remove());
  for (const input of companions) input.addEventListener("change", () => file.files.length && send(new FormData(form)));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const body = new FormData(form, event.submitter);
    if (event.submitter?.hidden && document.activeElement.name === "site") body.set("action", "save");
    send(body);
  });
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!event.dataTransfer.types.includes("Files") || event.target.matches?.(".companion")) return;
      event.preventDefault();
      form.classList.toggle("dragging", name === "dragover");
      if (name !== "drop") return;
      if (event.dataTransfer.files.length > 1) return showAlert(reading, "Drop one file at a time, or a zip of several.");
      file.files = event.dataTransfer.files;
      readNewFile();
    });
  }
  // The Back button would restore the page in the middle of saving, so reload it.
  addEventListener("pageshow", (event) => (event.persisted ? location.reload() : readNewFile()));
}

async function follow(card) {
  for (;;) {
    try {
      const answer = await fetch(`${card.dataset.job}?wait=1`);
      if (answer.status >= 500) throw new Error(answer.statusText);
      const job = await answer.json();
      if (!answer.ok || job.finished_at) break;
      card.querySelector("progress").value = job.progress;
      byId("share").textContent = `${Math.round(100 * job.progress)}%`;
      byId("state").textContent = job.status === "queued" ? "Queued" : "Running";
      byId("waiting").textContent = job.waiting ?? "";
    } catch {
      byId("waiting").textContent = "The service does not answer. Trying again…";
      await new Promise((resume) => setTimeout(resume, 2000));
    }
  }
  byId("state").textContent = "Finishing";
  location.reload();
}

function previewTimes(output) {
  let latest;
  async function show() {
    latest?.abort();
    const { signal } = (latest = new AbortController());
    const query = new URLSearchParams({ cron: byId("cron").value, timezone: byId("timezone").value });
    try {
      const answer = await fetch(`${output.dataset.source}?${query}`, { signal });
      output.textContent = answer.ok ? await answer.text() : "";
    } catch {
      if (!signal.aborted) output.textContent = "";
    }
  }
  for (const id of ["cron", "timezone"]) byId(id).addEventListener("input", show);
  show();
}

function offerGeneric(box) {
  const select = byId(box.dataset.select);
  const [rating, rotor] = box.querySelectorAll("input");
  const option = new Option();
  box.addEventListener("input", () => {
    if (!rating.value || !rotor.value) return option.remove();
    option.value = option.text = `generic-${Number(rating.value)}kw-${Number(rotor.value)}m`;
    select.add(option, 1);
    option.selected = true;
  });
}

document.querySelectorAll("details.generic").forEach(offerGeneric);
if (byId("next-times")) previewTimes(byId("next-times"));
if (byId("upload")) readOnDrop(byId("upload"));
if (byId("running")) follow(byId("running"));
byId("error")?.focus();
byId("every-member")?.addEventListener("change", ({ target }) => {
  for (const box of document.getElementsByName("member")) box.checked = target.checked;
});
