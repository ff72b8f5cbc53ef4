// The panel that says how a figure was reached.

const ROLES = { data: "Input", judgment: "Selection", formula: "Calculated" };

class FigurePanel {
  /** `source.panel(figure)` gives a figure's facts. `source.control` and `source.ending` may add to the panel. */
  constructor(viewer, source) {
    this.viewer = viewer;
    this.source = source;
    this.trail = []; // the figures that led to this one, which is the last
    this.element = element("aside", { class: "panel", "aria-label": "Figure", tabindex: -1, hidden: "" });
  }

  get figure() {
    return this.trail.at(-1);
  }

  async open(figure, isStep = false) {
    this.trail = isStep ? [...this.trail, figure] : [figure];
    await this.draw();
    this.element.scrollTop = 0;
    this.element.focus({ preventScroll: true });
  }

  back() {
    if (this.trail.length < 2) return;
    this.trail.pop();
    this.open(this.trail.pop(), true);
  }

  close() {
    this.trail = [];
    this.viewer.setPane(this.element, "viewer-panel", false);
    this.viewer.select(null);
  }

  async draw() {
    const figure = this.figure;
    if (!figure) return;
    const missing = (text) => element("p", { class: "quiet" }, text);
    const content = await (figure.plotted ? this.chartFacts(figure) : this.source.panel(figure)).then(
      (facts) => (facts ? this.content(figure, facts) : missing("There is no working to show for this figure.")),
      (problem) => missing(problem.message),
    );
    if (figure !== this.figure) return; // another was clicked in the meantime
    const back = button("← Back", () => this.back(), { disabled: this.trail.length < 2 && "" });
    fill(this.element, element("div", { class: "tools" }, back, button("Close", () => this.close())), content);
    this.viewer.setPane(this.element, "viewer-panel", true);
  }

  /** A chart's panel has a link to each line or column that it draws. */
  async chartFacts({ plotted, title }) {
    const panels = await Promise.all(plotted.map((node) => this.source.panel({ node, isMark: true })));
    const steps = panels.map((one, place) => one && { node: plotted[place], label: one.label, shown: !one.rows && one.shown });
    return { label: title ?? "Chart", steps: steps.filter(Boolean) };
  }

  content(figure, facts) {
    const role = facts.is_tried ? "Trial value" : ROLES[facts.role];
    return [
      facts.owner && element("p", { class: "quiet" }, facts.owner),
      element("h2", {}, [facts.label, facts.row].filter(Boolean).join(", ")),
      !facts.rows && element("p", { class: "value" }, facts.shown),
      element(
        "p",
        { class: "quiet" },
        facts.secret && element("strong", {}, "Confidential · "),
        role,
        role && facts.name && " · ",
        facts.name && element("code", {}, facts.name),
      ),
      this.source.control?.(facts),
      this.group("Formula", this.formula(facts)),
      this.group("Worked from", this.list(facts.steps)),
      this.group("Reason", facts.because && element("p", {}, facts.because)),
      this.group("Indicated", facts.indicated && element("p", {}, facts.indicated)),
      this.group("Source", facts.source && element("p", {}, facts.source)),
      this.group("Notes", facts.notes?.map((note) => element("p", {}, note))),
      facts.place !== facts.written?.place &&
        this.group("Place", facts.place && element("p", { class: "place" }, facts.place)),
      this.group("Used by", this.list(facts.uses)),
      this.group("Printed in", this.printings(figure)),
      this.source.ending?.(facts),
      this.group("Rows", this.list(facts.rows)),
      facts.unlisted && element("p", { class: "quiet" }, `${counted(+facts.unlisted, "more row")} not listed.`),
    ];
  }

  group(heading, content) {
    const shown = [content].flat().filter(Boolean);
    return shown.length > 0 && [element("h3", {}, heading), shown];
  }

  formula({ words, numbers, shown, result, at_root }) {
    const lines = [
      numbers && numbers !== shown && (at_root ? `At the solution, ${numbers}` : `= ${numbers}`),
      result && result !== numbers && (result.startsWith("each") ? result : `= ${result}`),
    ];
    return [
      words && element("p", { class: "words" }, words),
      ...lines.filter(Boolean).map((line) => element("p", { class: "numbers" }, line)),
    ];
  }

  list(steps) {
    return steps && element("ul", {}, steps.map((step) => element("li", {}, this.step(step))));
  }

  /** A figure with a panel of its own is a link. Any other opens where it stands. */
  step(step) {
    const line = [
      element("span", {}, step.label || step.words || step.name, step.repeated && " (as above)"),
      element("span", { class: "figure" }, step.shown),
    ];
    const notes = step.notes?.map((note) => element("p", { class: "quiet" }, note));
    if (step.node) {
      const open = () => this.open({ node: step.node, key: step.key }, true);
      return [button(line, open, { class: "line", title: step.name }), notes];
    }
    const facts = { Reason: step.because, Indicated: step.indicated, Source: step.source };
    const details = [
      this.formula(step.label ? step : { ...step, words: "" }),
      Object.entries(facts).map(([word, text]) => text && element("p", { class: "quiet" }, `${word}: ${text}`)),
      !step.steps && step.place && element("p", { class: "quiet" }, step.place),
      notes,
    ];
    if (!step.steps && !details.flat().some(Boolean)) return element("div", { class: "line" }, line);
    const summary = element("summary", { class: "line" }, line);
    return element("details", { open: step.role === "method" && "" }, summary, details, this.list(step.steps));
  }

  printings(figure) {
    const first = new Map();
    for (const mark of marksOf(figure)) {
      const section = mark.closest("body > section");
      if (!first.has(section)) first.set(section, mark);
    }
    const links = [...first].map(([section, mark]) => {
      const { label, title } = nameOf(section);
      const show = () => this.viewer.reveal(mark, true);
      return element("li", {}, button(element("span", {}, label || title), show, { class: "line", title }));
    });
    return links.length > 0 && element("ul", {}, links);
  }
}
