// The life of a draft: kept at every change, queued by Send, dropped once the server has stored it.
import { refresh } from "./choosing.js";
import { now, shortTime } from "./clock.js";
import { drop, keep, newKey, ownDrafts, owner } from "./drafts.js";
import { arrange, clearRemarks, complain, fields, form, isTouched, scope, show, summary } from "./form.js";
import { showPhotos, shrunk } from "./photos.js";
import "./scanner.js";
import { send, session, texts } from "./sending.js";

const RETRY_MS = 10_000;
const byId = (id) => document.getElementById(id);
const action = form?.getAttribute("action");

let draft; // the one in the form
let shrinking = Promise.resolve();
let flushing = Promise.resolve();
let flushes = 0;

const blank = (values = {}) => ({ id: newKey(), key: newKey(), owner, action, fields: values, photos: [] });
const isBlank = () => !isTouched() && !draft.photos.length;
const address = () => (scope.value ? `${action}?${new URLSearchParams({ [scope.name]: scope.value })}` : action);

function open(next) {
  draft = next;
  show(draft);
  drawPhotos();
  history.replaceState(null, "", address());
  byId("discard").hidden = isBlank();
}

const openBlank = () => open(blank({ [scope.name]: scope.value }));

function drawPhotos() {
  showPhotos(draft.photos, (photo) => {
    draft.photos = draft.photos.filter((other) => other !== photo);
    drawPhotos();
    save();
  });
}

function save() {
  arrange(draft);
  Object.assign(draft, { fields: fields(), summary: summary(), address: address(), editedAt: now() });
  // A draft that has been emptied must not lend its time to whatever is typed next.
  if (isBlank()) Object.assign(draft, { sentAt: undefined, answer: undefined });
  if (location.pathname + location.search !== draft.address) history.replaceState(null, "", draft.address);
  byId("discard").hidden = isBlank();
  return isBlank() ? drop(draft) : keep(draft);
}

function showTrouble(trouble) {
  for (const note of byId("trouble").children) note.hidden = note.dataset.trouble !== trouble;
}

async function showOutbox() {
  const others = (await ownDrafts()).filter(({ id }) => id !== draft?.id);
  byId("outbox").replaceChildren(...others.map((other) => {
    const item = byId("outbox-item").content.firstElementChild.cloneNode(true);
    const state = other.queued ? "queued" : other.answer ? "returned" : "draft";
    for (const badge of item.querySelectorAll("[data-state]")) badge.hidden = badge.dataset.state !== state;
    item.querySelector("[data-time]").textContent = shortTime(other.sentAt ?? other.editedAt);
    item.querySelector("strong").textContent = other.summary;
    item.querySelector("a").href = `${other.address}#${other.id}`;
    item.querySelector("button").addEventListener("click", async () => {
      if (confirm(texts.discard)) await drop(other).then(flush);
    });
    return item;
  }));
}

async function settle(sent, answer) {
  const isStored = !Object.keys({ ...answer.errors, ...answer.queries }).length;
  const isInForm = sent.id === draft?.id;
  const receipt = Object.assign(document.createElement("div"), { innerHTML: answer.stored_html ?? "" });
  if (!(isStored && isInForm)) receipt.querySelector("[data-next]")?.remove();
  byId("stored").append(...receipt.children);
  if (isStored) {
    await drop(sent);
    if (isInForm) form.hidden = true;
    return;
  }
  const left = Object.entries(sent.fields).filter(([name]) => !answer.stored_fields.includes(name.split(".")[0]));
  answer.stored_fields.push(...(sent.answer?.stored_fields ?? []));
  const returned = { ...sent, fields: Object.fromEntries(left), queued: false, key: newKey(), answer };
  await keep(returned);
  if (isInForm || (form && !form.hidden && isBlank() && returned.address === address())) open(returned);
}

async function sendQueued() {
  let trouble;
  for (const queued of (await ownDrafts()).filter((one) => one.queued)) {
    const outcome = await send(queued);
    if (outcome.answer) await settle(queued, outcome.answer);
    trouble = outcome.trouble ?? trouble;
    // One that the server fails on must not hold up those behind it.
    if (outcome.trouble && trouble !== "server") break;
  }
  showTrouble(trouble);
  await showOutbox();
}

function flush() {
  flushes += 1;
  flushing = flushing.then(sendQueued).catch(reportError).finally(() => (flushes -= 1));
  return flushing;
}

async function submit(event) {
  event.preventDefault();
  if (form.inert) return;
  form.inert = true;
  form.ariaBusy = "true";
  await shrinking;
  if (isBlank()) {
    clearRemarks();
    complain(texts.empty).scrollIntoView();
  } else {
    const { id } = Object.assign(draft, { queued: true, sentAt: draft.sentAt ?? now() });
    byId("stored").replaceChildren();
    await save();
    await flush();
    if (draft.id === id && draft.queued) {
      // It is stored, or waits in the outbox. Either way the form is free for the next one.
      openBlank();
      await showOutbox();
      scrollTo(0, 0);
    }
  }
  form.inert = false;
  form.ariaBusy = null;
  focusOutcome();
}

// An inert form drops the focus, and a keyboard would start again from the top of the page.
function focusOutcome() {
  const places = ["#form [data-field] [data-remark]:not(.good)", "#form [data-remark]", "#stored > *", "#trouble > :not([hidden])"];
  const outcome = places.map((place) => document.querySelector(place)).find(Boolean);
  if (outcome) Object.assign(outcome, { tabIndex: -1 }).focus({ preventScroll: true });
}

async function resume() {
  await flushing;
  const drafts = (await ownDrafts()).filter((one) => one.action === action);
  const here = drafts.filter((one) => !one.queued && (one.address === address() || !scope.value));
  const found = drafts.find(({ id }) => `#${id}` === location.hash) ?? here.at(-1);
  if (found) {
    open({ ...found, queued: false });
    await keep(draft);
  } else openBlank();
  form.hidden = form.inert = false;
}

async function checkSession() {
  const current = await session().catch(() => null);
  if (current && !current.owner) showTrouble("signed-out");
  else if (current) flush();
}

if (form) {
  form.addEventListener("input", ({ target }) => target.name && save());
  form.addEventListener("submit", submit);
  byId("discard").addEventListener("click", async () => {
    if (confirm(texts.discard)) await drop(draft).then(openBlank);
  });
  byId("photo")?.addEventListener("change", ({ target }) => {
    const files = [...target.files];
    shrinking = shrinking.then(async () => {
      for (const file of files) draft.photos.push(await shrunk(file));
    }).catch((error) => complain(error.message, target.closest("[data-field]"))).then(async () => {
      target.value = "";
      await save();
      drawPhotos();
    });
  });
  addEventListener("hashchange", () => resume().then(showOutbox));
  await resume();
} else refresh();

byId("sign-in").addEventListener("click", ({ target }) => {
  target.search = new URLSearchParams({ next: location.pathname + location.search });
});
byId("sign-out").addEventListener("submit", async (event) => {
  event.preventDefault();
  document.body.hidden = true;
  const current = await session().catch(() => null);
  if (current) event.target.elements.csrfmiddlewaretoken.value = current.csrf;
  event.target.submit();
});
addEventListener("online", flush);
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
document.addEventListener("visibilitychange", () => document.hidden || checkSession());
setInterval(async () => {
  if (form) arrange(draft);
  if (!flushes && (await ownDrafts()).some(({ queued }) => queued)) flush();
}, RETRY_MS);
showOutbox().then(flush);
