// Making elements, and naming figures. A filing's text only ever becomes a text node.

/** Make an element. Children that are empty are left out, and an attribute such as `onclick` is a listener. */
function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) made.addEventListener(name.slice(2), value);
    else if (value !== undefined && value !== false) made.setAttribute(name, value);
  }
  return fill(made, ...children);
}

function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return parent;
}

function button(label, onclick, attributes = {}) {
  return element("button", { type: "button", onclick, ...attributes }, label);
}

function counted(number, noun) {
  return `${number.toLocaleString("en-US")} ${noun}${number === 1 ? "" : "s"}`;
}

function stateOf(page) {
  return JSON.parse(page.getElementById("viewer:state").textContent);
}

function sectionsOf(page) {
  return [...page.querySelectorAll("body > section")];
}

/** Return the figure that an element of the pages prints. For a chart, that has the nodes that it draws. */
function figureOf(mark) {
  if (mark.dataset.plotted) return { plotted: JSON.parse(mark.dataset.plotted), title: mark.querySelector("figcaption")?.textContent };
  return { node: mark.dataset.figure, key: mark.dataset.key, isMark: true };
}

function idOf({ node, key }) {
  return key === undefined ? node : `${node}\t${key}`;
}

function marksOf({ node, key }) {
  const marks = [...document.querySelectorAll(`[data-figure="${CSS.escape(node)}"]`)];
  return key === undefined ? marks : marks.filter((mark) => mark.dataset.key === key);
}

/** Return what the contents call a section: its label, such as "Exhibit 3", and its title. */
function nameOf(section) {
  const { label = "", title = "" } = section.dataset;
  return { label, title: title || label || (section.matches(".cover") ? "Cover" : "Contents") };
}

/** Mark some elements of the pages for a few seconds. */
function flash(elements) {
  for (const one of elements) {
    one.classList.add("viewer-flash");
    one.addEventListener("animationend", () => one.classList.remove("viewer-flash"), { once: true });
  }
}
