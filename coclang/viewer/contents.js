// The pane that lists the parts, or what a search found in them.

const MOST_FOUND = 100;
const SEARCHED = "h1, h2, h3, h4, p, tr, figcaption";

class ContentsPane {
  constructor(viewer) {
    this.viewer = viewer;
    this.field = element("input", {
      type: "search",
      placeholder: "Search",
      "aria-label": "Search",
      oninput: () => this.draw(),
      onkeydown: (event) => event.key === "Enter" && this.showNext(),
    });
    this.list = element("ul", {});
    this.element = element("nav", { class: "contents", "aria-label": "Contents" }, this.field, this.list);
    addEventListener("scroll", () => this.markCurrent(), { passive: true });
  }

  draw() {
    const wanted = plainly(this.field.value).trim();
    this.parts = new Map();
    this.found = [];
    this.shown = -1;
    fill(this.list, wanted ? this.results(wanted) : sectionsOf(document).map((section) => this.entry(section)));
    this.markCurrent();
  }

  entry(section) {
    const { label, title } = nameOf(section);
    const text = [label && label !== title && element("small", {}, label), title];
    this.parts.set(section, button(text, () => section.scrollIntoView()));
    return element("li", {}, this.parts.get(section));
  }

  /** Find words and figures as they are printed, and figures by the names that the filing gives them. */
  results(wanted) {
    const blocks = [...document.querySelectorAll(`section:not(.contents) :is(${SEARCHED})`)];
    const named = /[._]/.test(wanted) ? marksOf({ node: wanted }).map((mark) => mark.closest(SEARCHED)) : [];
    const isNamed = new Set(named);
    const all = blocks.filter((block) => isNamed.has(block) || plainly(textOf(block)).includes(wanted));
    this.found = all.slice(0, MOST_FOUND);
    const count = counted(all.length, "result") + (all.length > MOST_FOUND ? `; the first ${MOST_FOUND}` : "");
    const entries = this.found.map((block, place) => {
      const { label, title } = nameOf(block.closest("body > section"));
      const text = [element("small", {}, label || title), excerpt(textOf(block), wanted)];
      return element("li", {}, button(text, () => this.show(place)));
    });
    return [element("li", { class: "quiet", role: "status" }, count), entries];
  }

  show(place) {
    this.shown = place;
    this.viewer.reveal(this.found[place]);
  }

  showNext() {
    if (this.found.length) this.show((this.shown + 1) % this.found.length);
  }

  markCurrent() {
    const current = this.viewer.currentSection();
    for (const [section, link] of this.parts) {
      const isNew = section === current && link.ariaCurrent !== "true";
      link.ariaCurrent = String(section === current);
      if (isNew) link.scrollIntoView({ block: "nearest" });
    }
  }
}

function textOf(block) {
  const text = block.cells ? [...block.cells].map((cell) => cell.textContent).join(" ") : block.textContent;
  return text.replace(/\s+/g, " ").trim();
}

/** Return text as it would be typed, letter for letter. */
function plainly(text) {
  return text.toLowerCase().replace(/[−–]/g, "-").replace(/[‘’]/g, "'").replace(/[“”]/g, '"');
}

function excerpt(text, wanted) {
  const start = plainly(text).indexOf(wanted);
  if (start < 0) return text.slice(0, 80);
  const end = start + wanted.length;
  return [
    (start > 30 ? "…" : "") + text.slice(Math.max(start - 30, 0), start),
    element("strong", {}, text.slice(start, end)),
    text.slice(end, end + 40) + (text.length > end + 40 ? "…" : ""),
  ];
}
