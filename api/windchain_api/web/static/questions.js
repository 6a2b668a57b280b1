// A page that is sent again has lost its chosen file. So a form marked `data-asks` is sent from
// here, and the server's question or refusal is put into the form while the file is still chosen.
"use strict";

for (const form of document.querySelectorAll("form[data-asks]")) {
  const place = Object.assign(document.createElement("div"), { tabIndex: -1 });
  let sending = false;
  form.append(place);
  // The question was about what the form held before.
  form.addEventListener("input", () => form.querySelector(".question")?.remove());
  addEventListener("pageshow", () => (sending = false));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (sending) return;
    sending = true;
    const body = new FormData(form, event.submitter);
    const headers = { Accept: "text/html", "X-Requested-With": "fetch" };
    for (const old of form.querySelectorAll(".question, .alert")) old.remove();
    for (const input of form.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
    place.replaceChildren(Object.assign(document.createElement("p"), { className: "busy", textContent: "Sending…" }));
    let shown, trouble = "The file could not be sent. If it has changed, choose it again; otherwise check that the service is running.";
    try {
      const answer = await fetch(form.getAttribute("action"), { method: "POST", body, headers });
      if (answer.redirected) return location.assign(answer.url);
      const page = new DOMParser().parseFromString(await answer.text(), "text/html");
      shown = page.querySelector(".question") ?? page.querySelector(".alert");
      trouble = `The service answered ${answer.status}.`;
      form.elements[page.querySelector("[aria-invalid]")?.name]?.setAttribute("aria-invalid", "true");
    } catch {
      // `trouble` says so.
    }
    place.replaceChildren(shown ?? Object.assign(document.createElement("p"), { className: "alert", role: "alert", textContent: trouble }));
    place.focus();
    sending = false;
  });
}
