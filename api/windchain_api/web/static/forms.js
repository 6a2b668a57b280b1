// A job's form works without this script. With it, rows change without a reload, and another kind
// of job keeps what was typed.
"use strict";

function editInPlace(form) {
  let busy = false;

  // The server draws the rows, so that the script needs no copy of them.
  async function redraw(part, button) {
    const body = new FormData(form, button);
    const chosen = [...part.querySelectorAll("[type=file]")].map((input) => [input.id, input.files]);
    for (const input of form.querySelectorAll("[type=file]")) body.delete(input.name);
    const answer = await fetch(form.getAttribute("action"), { method: "POST", body, headers: { Accept: "text/html" } });
    const fresh = new DOMParser().parseFromString(await answer.text(), "text/html").getElementById(part.id);
    if (!answer.ok || !fresh) throw new Error(answer.statusText);
    const focused = fresh.querySelector("[autofocus]");
    part.replaceWith(fresh);
    for (const [id, files] of chosen) if (byId(id)) byId(id).files = files;
    fresh.querySelectorAll("details[data-select]").forEach(offerGeneric);
    (focused ?? fresh.querySelector("input, select, button"))?.focus();
  }

  function send(action) {
    const button = Object.assign(document.createElement("input"), { type: "hidden", name: "do", value: action });
    form.append(button);
    HTMLFormElement.prototype.submit.call(form);
    button.remove();
  }

  form.addEventListener("submit", async (event) => {
    const part = event.submitter?.name === "do" && event.submitter.closest("[id^='rows-']");
    if (!part) return;
    event.preventDefault();
    if (busy) return;
    busy = true;
    await redraw(part, event.submitter).catch(() => send(event.submitter.value));
    busy = false;
  });

  form.addEventListener("change", ({ target }) => {
    const operating = /^members\.\d+\.site$/.test(target.name) && byId(target.name.replace(/site$/, "operating"));
    if (operating) operating.value = target.selectedOptions[0].text === `${target.value} (operating)` ? "yes" : "";
  });

  let isChanged = location.search === "" || /[?&](rerun|model)=/.test(location.search);
  form.addEventListener("input", () => (isChanged = true));
  for (const chip of document.querySelectorAll("a[data-do]")) {
    chip.addEventListener("click", (event) => {
      if (!isChanged || !form.dataset.mayWrite || event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      send(chip.dataset.do);
    });
  }
}

if (byId("job-form")) editInPlace(byId("job-form"));
