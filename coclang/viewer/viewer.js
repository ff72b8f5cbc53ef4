// The frame around the pages: the bar, the two panes and the keyboard. It has a shadow root, out of a house style's reach.

const BAR_HEIGHT = 44;
const KEYS = {
  "/": "Search",
  "[ ]": "The part before or after",
  F: "Open the first figure in view",
  "← →": "The figure before or after",
  Backspace: "Back, in the panel",
  Esc: "Close the panel",
  C: "Show or hide the contents",
};

class Viewer {
  constructor(source) {
    this.panel = new FigurePanel(this, source);
    this.contents = new ContentsPane(this);
    this.headline = element("div", { class: "headline", role: "status" });
    this.tools = element("div", { class: "tools" });
    const keys = Object.entries(KEYS).map(([key, use]) => [element("dt", {}, key), element("dd", {}, use)]);
    const help = element("div", { id: "help", popover: "" }, element("dl", {}, keys));
    this.title = element("h1", {}, document.title);
    const bar = element(
      "header",
      { class: "bar" },
      button("Contents", () => this.showContents(this.contents.element.hidden)),
      this.title,
      this.headline,
      this.tools,
      element("button", { type: "button", popovertarget: "help" }, "Keys"),
    );
    const host = element("div", { id: "viewer:frame" });
    this.root = host.attachShadow({ mode: "open" });
    const style = document.getElementById("viewer:style").content;
    this.root.append(style, bar, help, this.contents.element, this.panel.element);
    document.body.before(host);
    this.contents.draw();
    this.showContents(innerWidth >= 1200);
    document.body.addEventListener("click", (event) => this.click(event));
    addEventListener("keydown", (event) => this.press(event));
  }

  /** Show the filing's results. In a trial, `saved` has them as they were. */
  showHeadlines(headlines, saved = []) {
    const was = (one) => saved.find((other) => other.node === one.node)?.shown;
    const hasMoved = (one) => Boolean(was(one)) && was(one) !== one.shown;
    const links = headlines.toSorted((a, b) => hasMoved(b) - hasMoved(a)).slice(0, 2).map((one) => {
      const figure = element("strong", {}, hasMoved(one) && `${was(one)} → `, one.shown);
      const text = [element("span", {}, one.label), figure, was(one) && !hasMoved(one) && "(unchanged)"];
      return button(text, () => this.panel.open({ node: one.node }));
    });
    fill(this.headline, links);
  }

  showContents(isShown) {
    this.setPane(this.contents.element, "viewer-contents", isShown);
  }

  setPane(pane, name, isShown) {
    pane.hidden = !isShown;
    document.documentElement.classList.toggle(name, isShown);
  }

  currentSection() {
    return sectionsOf(document).find((section) => section.getBoundingClientRect().bottom > 2 * BAR_HEIGHT);
  }

  select(mark) {
    this.selected?.classList.remove("viewer-selected");
    this.selected = mark;
    mark?.classList.add("viewer-selected");
  }

  reveal(target, isSelected = false) {
    target.scrollIntoView({ block: "center" });
    flash([target]);
    if (isSelected) this.select(target);
  }

  openMark(mark) {
    if (!mark) return;
    this.select(mark);
    mark.scrollIntoView({ block: "nearest" });
    this.panel.open(figureOf(mark));
  }

  click(event) {
    const mark = event.target.closest("[data-figure], [data-plotted]");
    if (!mark || (event.detail && !getSelection().isCollapsed)) return; // text is being selected
    event.preventDefault();
    this.openMark(mark);
  }

  press(event) {
    const focused = event.composedPath()[0];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (focused.matches?.("input")) {
      if (event.key === "Escape") focused.blur();
      return;
    }
    const marks = () => [...document.querySelectorAll("[data-figure]")];
    const stepFigure = (by) => this.openMark(marks()[marks().indexOf(this.selected) + by]);
    const stepPart = (by) => {
      const sections = sectionsOf(document);
      sections[sections.indexOf(this.currentSection()) + by]?.scrollIntoView();
    };
    const action = {
      "/": () => {
        this.showContents(true);
        this.contents.field.focus();
        this.contents.field.select();
      },
      "[": () => stepPart(-1),
      "]": () => stepPart(1),
      c: () => this.showContents(this.contents.element.hidden),
      f: () => this.openMark(marks().find((mark) => mark.getBoundingClientRect().top > BAR_HEIGHT)),
      arrowleft: this.selected && (() => stepFigure(-1)),
      arrowright: this.selected && (() => stepFigure(1)),
      backspace: () => this.panel.back(),
      escape: !this.root.querySelector(":popover-open") && (() => this.panel.close()),
    }[event.key.toLowerCase()];
    if (action) {
      event.preventDefault();
      action();
    }
  }
}
