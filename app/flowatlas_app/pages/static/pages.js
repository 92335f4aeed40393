// Sends the pages' forms to the API. Text only ever enters the page through textContent.

async function api(url, options) {
  const reply = await fetch(url, options);
  const body = await reply.json().catch(() => ({ detail: `The server replied ${reply.status}.` }));
  if (!reply.ok) throw Object.assign(new Error(body.detail), { field: body.field });
  return body;
}

function showFault(form, fault) {
  const box = form.querySelector(".error");
  box.textContent = fault?.message ?? "";
  box.hidden = !fault;
  const name = fault?.field?.replace(/^params\./, "").split(/[.[]/)[0];
  for (const field of form.querySelectorAll(".field")) {
    field.classList.toggle("faulty", field.dataset.name === name);
  }
}

function onSubmit(form, action) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.ariaBusy) return;
    form.ariaBusy = "true";
    showFault(form, null);
    await action().catch((fault) => showFault(form, fault));
    form.ariaBusy = null;
  });
}

// What is not JSON stays text, and the service says what is wrong with it.
function asJson(text) {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function valuesIn(part) {
  const values = {};
  for (const field of part.querySelectorAll(".field")) {
    const inputs = field.querySelectorAll("select, input:not([type=checkbox]), input:checked");
    const text = [...inputs].map((input) => input.value.trim()).join(",");
    if (!text) continue;
    const { name, reads } = field.dataset;
    const read = reads.startsWith("text") ? String : asJson;
    if (!reads.endsWith("s")) values[name] = read(text);
    else if (text.startsWith("[")) values[name] = asJson(text);
    else values[name] = text.split(",").map((item) => read(item.trim()));
  }
  return values;
}

function setUpUpload(form) {
  const picker = form.querySelector("[type=file]");
  const options = () => form.querySelector(`[data-collection=${form.collection.value}]`);
  const showOptions = () => {
    for (const part of form.querySelectorAll("[data-collection]")) part.hidden = part !== options();
  };
  showOptions();
  form.addEventListener("change", (event) => {
    showOptions();
    if (event.target === picker) form.requestSubmit();
  });
  document.addEventListener("dragover", (event) => {
    event.preventDefault();
    form.classList.add("dragging");
  });
  document.addEventListener("dragleave", () => form.classList.remove("dragging"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    form.classList.remove("dragging");
    picker.files = event.dataTransfer.files;
    form.requestSubmit();
  });
  onSubmit(form, async () => {
    const [file] = picker.files;
    if (!file) throw new Error("Choose a file first.");
    const collection = form.collection.value;
    const query = new URLSearchParams({ name: file.name.slice(0, 200), ...valuesIn(options()) });
    try {
      const made = await api(`/v1/${collection}?${query}`, { method: "POST", body: file });
      location.assign(`/?${collection === "networks" ? "network" : collection}=${made.id}`);
    } catch (fault) {
      form.querySelector("details").open = true;
      throw fault;
    }
  });
}

function setUpJobForm(form) {
  onSubmit(form, async () => {
    const part = (name) => valuesIn(form.querySelector(`[data-part=${name}]`));
    const spec = { ...JSON.parse(form.dataset.spec), ...part("job"), params: part("params") };
    const headers = { "Content-Type": "application/json" };
    const job = await api("/v1/jobs", { method: "POST", headers, body: JSON.stringify(spec) });
    location.assign(`/jobs/${job.id}`);
  });
}

function timeLeft(seconds) {
  if (seconds === null) return "";
  if (seconds < 90) return `, about ${Math.ceil(seconds)} s left`;
  if (seconds < 5400) return `, about ${Math.round(seconds / 60)} min left`;
  return `, about ${Math.round(seconds / 3600)} h left`;
}

async function followProgress(form) {
  onSubmit(form, () => api(`${form.dataset.job}/cancel`, { method: "POST" }));
  const line = form.querySelector("output");
  for (;;) {
    try {
      const job = await api(`${form.dataset.job}?wait=1`);
      if (job.finished_at) return location.reload();
      const { fraction, stage, eta_seconds } = job.progress;
      form.querySelector("progress").value = fraction;
      line.textContent = `${Math.floor(100 * fraction)}%: ${stage}${timeLeft(eta_seconds)}`;
      Object.assign(document.querySelector(".status"), {
        className: `status ${job.status}`,
        textContent: job.status,
      });
    } catch (fault) {
      line.textContent = `${fault.message} Trying again.`;
      await new Promise((resume) => setTimeout(resume, 3000));
    }
  }
}

const setUps = { upload: setUpUpload, job: setUpJobForm, progress: followProgress };
for (const form of document.forms) setUps[form.getAttribute("id")]?.(form);
