"""What axe-core, a narrow screen and a keyboard find wrong with a page."""

from axe_playwright_python.base import AXE_SCRIPT

WIDE, NARROW = {"width": 1440, "height": 900}, {"width": 390, "height": 800}
# Only these depend on the width or the theme.
LOOK_RULES = ["color-contrast", "link-in-text-block", "scrollable-region-focusable"]
AUDIT = r"""async (rules) => {
  const only = rules ? {runOnly: rules} : {};
  const {violations} = await axe.run({...only, resultTypes: ["violations"], preload: false});
  const found = violations
    .filter(({impact}) => ["serious", "critical"].includes(impact))
    .map(({id, nodes}) => `${id}: ${nodes[0].html.slice(0, 200)}`);
  if (document.documentElement.scrollWidth > innerWidth) found.push("wider than the screen");
  const clicked = "[x-on\\:click], [hx-get]:not(form, [hx-trigger])";
  for (const one of document.querySelectorAll(clicked)) {
    const takesKeys = one.matches("a[href], button, input, select, summary, [tabindex]");
    if (takesKeys || !one.checkVisibility()) continue;
    found.push(`mouse only: ${one.outerHTML.slice(0, 200)}`);
  }
  return found;
}"""
# A long table's later rows are like its first, as are the menu's, and take axe most of its time.
SHORTEN = """() => document.querySelectorAll(
  "tbody:nth-of-type(n + 4), tbody > :nth-child(n + 5), .r-sections > details:nth-of-type(n + 2)"
).forEach((one) => one.remove())"""
IS_DRAWN = """() => !document.documentElement.hasAttribute("x-cloak")
  && [...document.querySelectorAll(".r-plot")].every((plot) => plot.layout)"""
# Without the transitions, which axe would catch half way.
TO_DARK = """() => {
  document.documentElement.classList.add("dark");
  getComputedStyle(document.body).color;
  document.getAnimations().forEach((one) => one.cancel());
}"""


def faults_of(page, address=None, *, every_row=False):
    """Wide and light, then narrow and dark."""
    page.set_viewport_size(WIDE)
    page.emulate_media(color_scheme="light")
    if address:
        page.goto(address)
    page.wait_for_function(IS_DRAWN)
    if not every_row:
        page.evaluate(SHORTEN)
    page.evaluate(AXE_SCRIPT)
    found = page.evaluate(AUDIT, None)
    page.set_viewport_size(NARROW)
    page.emulate_media(color_scheme="dark")
    page.evaluate(TO_DARK)
    return found + [f"narrow, dark: {one}" for one in page.evaluate(AUDIT, LOOK_RULES)]
