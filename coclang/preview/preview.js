// The preview: it asks the server for panels, tries values, and changes the pages in place.

const RETRY_MILLISECONDS = 2000;
const STOPPED = "The preview has stopped.";

class Preview {
  constructor() {
    this.viewer = new Viewer(this);
    this.drawer = element("div", { class: "drawer", role: "alert", hidden: "" });
    this.trial = element("div", { class: "trial", role: "status", hidden: "" });
    this.viewer.root.append(this.drawer, this.trial);
    this.version = location.pathname === "/public" ? { public: "" } : {};
    this.items = [];
    this.show(stateOf(document));
    this.follow();
  }

  /** Ask the server. A refusal is thrown as an error that has the filing's usual messages. */
  async ask(path, query = {}, method = "GET") {
    const given = Object.entries({ ...query, ...this.version }).filter(([, value]) => value !== undefined);
    const response = await fetch(`${path}?${new URLSearchParams(given)}`, { method }).catch(() => {
      throw new Error(STOPPED);
    });
    if (response.ok) return response.json();
    if (response.status !== 422) throw new Error("coclang itself has a fault. The terminal has the details.");
    const { errors } = await response.json();
    throw new Error(errors.flatMap(({ message, hints }) => [message, ...hints]).map(asSentence).join("\n"));
  }

  // Following the files

  async follow() {
    for (;;) {
      try {
        const revision = await this.ask("/changes", { after: this.isStopped ? "" : this.state.revision });
        if (revision !== this.state.revision) await this.update();
        this.isStopped = false;
      } catch {
        this.isStopped = true;
      }
      this.drawTools();
      if (this.isStopped) await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
    }
  }

  async update() {
    const response = await fetch(location.pathname);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const state = stateOf(page);
    const reading = this.viewer.currentSection();
    const top = reading?.getBoundingClientRect().top;
    const selected = this.viewer.selected;
    const position = selected && marksOf(figureOf(selected)).indexOf(selected);
    this.replacePages(page, state.digests);
    this.show(state);
    const same = reading && document.getElementById(reading.id);
    if (same) scrollBy(0, same.getBoundingClientRect().top - top);
    if (selected) this.viewer.select(marksOf(figureOf(selected))[position]);
    this.viewer.contents.draw();
    await this.viewer.panel.draw();
  }

  /** Put in the sections that differ, and mark the figures in them that now print otherwise. */
  replacePages(page, digests) {
    const [style, newStyle] = [document, page].map((one) => one.head.querySelector("style"));
    if (style.textContent !== newStyle.textContent) style.textContent = newStyle.textContent;
    this.viewer.title.textContent = document.title = page.title;
    const old = new Map(sectionsOf(document).map((section, place) => [this.state.digests[place], section]));
    const sections = sectionsOf(page).map((section, place) => old.get(digests[place]) ?? section);
    const marksIn = (some) => some.flatMap((section) => [...section.querySelectorAll("[data-figure]")]);
    const gone = sectionsOf(document).filter((section) => !sections.includes(section));
    const before = Map.groupBy(marksIn(gone), (mark) => idOf(figureOf(mark)));
    const moved = marksIn(sections.filter((section) => section.ownerDocument === page)).filter((mark) =>
      before.get(idOf(figureOf(mark)))?.every((was) => was.textContent !== mark.textContent),
    );
    for (const one of [...gone, ...document.querySelectorAll("body > .legend")]) one.remove();
    sections.forEach((section, place) => {
      const standing = document.body.children[place];
      if (standing !== section) standing.before(section);
    });
    document.body.prepend(...page.querySelectorAll("body > .legend"));
    flash(moved);
  }

  show(state) {
    this.state = state;
    this.viewer.showHeadlines(state.headlines, state.trial?.saved);
    this.drawTrial();
    this.drawTools();
    if (state.problems.some((problem) => problem.is_error)) this.showProblems();
    else this.drawer.hidden = true;
    this.ask("/review").then(
      (items) => {
        this.items = items;
        this.drawTools();
      },
      () => {}, // the prior filing's errors are among the problems
    );
  }

  // The bar, and the lists that it opens

  drawTools() {
    const { problems, has_versions, is_public } = this.state;
    const errors = problems.filter((problem) => problem.is_error).length;
    const count = errors ? counted(errors, "error") : counted(problems.length, "warning");
    const tools = [
      this.isStopped && element("strong", { class: "alarm" }, STOPPED),
      problems.length > 0 && button(count, () => this.showProblems(), { class: errors > 0 && "alarm" }),
      this.items.length > 0 && button(`${this.items.length} to review`, () => this.showReview()),
      has_versions &&
        button(`Show the ${is_public ? "confidential" : "public"} version`, () => this.switchVersion(), {
          class: "outlined",
        }),
    ];
    fill(this.viewer.tools, tools);
  }

  /** Load the other version afresh, so that the public page never holds what the confidential one did. */
  switchVersion() {
    const path = this.state.is_public ? "/" : "/public";
    location.replace(`${path}#${this.viewer.currentSection()?.id ?? ""}`);
  }

  showDrawer(heading, entries) {
    const close = button("Close", () => (this.drawer.hidden = true));
    const list = element("ul", {}, entries.map((entry) => element("li", {}, entry)));
    fill(this.drawer, element("div", { class: "tools" }, element("h2", {}, heading), close), list);
    this.drawer.hidden = false;
  }

  showProblems() {
    const { problems, is_stale } = this.state;
    const entries = problems.map(({ text, link }) => [
      element("pre", {}, text),
      link && element("a", { href: link }, "Open in the editor"),
    ]);
    this.showDrawer(is_stale ? "The pages are from before these errors" : "Errors and warnings", entries);
  }

  showReview() {
    const entries = this.items.map(({ message, accept, place, link }) => [
      element("p", {}, asSentence(message), " ", element("a", { href: link }, place)),
      element("pre", {}, accept),
    ]);
    this.showDrawer("Fix each item, or confirm it with the line under it", entries);
  }

  // The panel, and trials

  panel({ node, key, isMark }) {
    return this.ask("/panel", { node, key, mark: isMark ? "" : undefined });
  }

  control({ trial }) {
    if (!trial) return null;
    const field = element("input", { id: "what-if", value: trial.typed ?? trial.saved, autocomplete: "off" });
    const message = element("p", { class: "quiet", role: "status" }, trial.typed && `Saved as ${trial.saved}.`);
    const send = async (value) => {
      message.className = "quiet";
      message.textContent = "Calculating…";
      try {
        await this.ask("/trial", { node: trial.node, key: trial.key ?? undefined, value }, "POST");
      } catch (problem) {
        message.className = "alarm";
        message.textContent = problem.message;
      }
    };
    const onsubmit = (event) => {
      event.preventDefault();
      send(field.value.trim() === trial.saved ? undefined : field.value);
    };
    const label = element("label", { for: "what-if" }, "What if");
    const restore = trial.typed && button("Restore", () => send(undefined), { class: "outlined" });
    return [element("form", { onsubmit }, label, field, element("button", { class: "outlined" }, "Try"), restore), message];
  }

  ending({ written }) {
    if (!written) return null;
    const link = element("a", { href: written.link, title: "Open in the editor" }, written.place);
    return this.viewer.panel.group("Written at", [link, element("pre", {}, written.text)]);
  }

  drawTrial() {
    const lines = this.state.trial?.overrides.join("\n");
    document.documentElement.classList.toggle("viewer-trial", Boolean(lines));
    this.trial.hidden = !lines;
    const copy = async ({ target }) => {
      await navigator.clipboard.writeText(`${lines}\n`);
      target.textContent = "Copied";
    };
    fill(
      this.trial,
      element("p", {}, element("strong", {}, "This is a trial."), element("small", {}, "No file has changed.")),
      element("pre", {}, lines),
      button("Copy", copy, { class: "outlined" }),
      button("Reset", () => this.ask("/reset", {}, "POST"), { class: "outlined" }),
    );
  }
}

function asSentence(text) {
  return text.charAt(0).toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? "" : ".");
}

new Preview();
