// Once Alpine has shown it.
const focusSoon = (selector) => setTimeout(() => document.querySelector(selector)?.focus(), 50);

// The frame's buttons. Unfold keeps the sidebar's and the theme's state in Alpine.
document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-toggle-sidebar]")) {
    const frame = Alpine.$data(document.body);
    const key = matchMedia("(min-width: 80rem)").matches ? "sidebarDesktopOpen" : "sidebarMobileOpen";
    frame[key] = !frame[key];
    focusSoon(frame[key] ? ".r-brand a" : ".r-header [data-toggle-sidebar]");
  }
  const theme = target.closest("[data-theme-choice]");
  if (theme) Alpine.$data(document.documentElement).switchTheme(theme.dataset.themeChoice);
  if (target.closest("[data-open-filters]")) {
    Alpine.$data(document.documentElement).filterOpen = true;
    focusSoon("#changelist-filter :is(a[href], input:not([type=hidden]), select:not([aria-hidden]), .select2-selection)");
  }
  if (target.closest("[data-print]")) print();
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  const [page, frame] = [document.documentElement, document.body].map(Alpine.$data);
  if (page.filterOpen) focusSoon("[data-open-filters]");
  if (frame.sidebarMobileOpen) focusSoon(".r-header [data-toggle-sidebar]");
  page.filterOpen = frame.sidebarMobileOpen = false;
}, true);

// A section of the menu stays as its user left it, unless it holds the page that is open.
document.addEventListener("DOMContentLoaded", () => {
  for (const section of document.querySelectorAll("[data-section]")) {
    const key = `rams.section.${section.dataset.section}`;
    const left = localStorage.getItem(key);
    if (left && !section.querySelector("[aria-current]")) section.open = left === "open";
    section.firstElementChild.addEventListener("click", () => localStorage.setItem(key, section.open ? "folded" : "open"));
  }
});
// Unfold shows nothing until Alpine has started, and what is hidden cannot be scrolled.
addEventListener("load", () => {
  const [menu, current] = [".r-sections", ".r-sections [aria-current]"].map((one) => document.querySelector(one));
  if (current) menu.scrollTop = Math.max(current.getBoundingClientRect().bottom - menu.getBoundingClientRect().bottom + 48, 0);
});

// The server would refuse such a file unread, and with it what was typed beside it.
document.addEventListener("change", ({ target }) => {
  const { mostBytes, tooLarge } = target.dataset;
  if (mostBytes) target.setCustomValidity(target.files[0]?.size > Number(mostBytes) ? tooLarge : "");
});

// Select2 hides the labelled <select> and gives its stand-in no name. Inline rows add more later.
new MutationObserver(() => {
  for (const box of document.querySelectorAll(".select2-selection:not([aria-label])")) {
    const select = box.closest(".select2").previousElementSibling;
    const name = select.labels?.[0]?.textContent.trim() || select.closest("td")?.dataset.label || select.name;
    for (const part of [box, ...box.querySelectorAll("[role=textbox], [role=searchbox]")]) {
      part.removeAttribute("aria-labelledby");
      part.setAttribute("aria-label", name);
    }
  }
}).observe(document.documentElement, { childList: true, subtree: true });

// Unfold takes every file input for its own widget, and throws on a plain one unless told this.
new MutationObserver(() => {
  for (const input of document.querySelectorAll(".r-form input[type=file]")) input.hasChangeListener = true;
}).observe(document.documentElement, { childList: true, subtree: true });

// Django's date picker always puts the month before the year.
document.addEventListener("DOMContentLoaded", () => {
  const draw = window.CalendarNamespace?.draw;
  if (!draw) return;
  const title = new Intl.DateTimeFormat(document.documentElement.lang, { year: "numeric", month: "long" });
  CalendarNamespace.draw = (month, year, id, ...rest) => {
    draw(month, year, id, ...rest);
    document.getElementById(id).querySelector("caption").textContent = title.format(new Date(year, month - 1));
  };
});
