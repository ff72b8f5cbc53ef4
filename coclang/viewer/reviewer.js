// The reviewer's copy, whose panels are all in the file. A number in one stands for a text.

const { headlines, marks, panels, texts } = stateOf(document);
const markedAs = new Map(Object.entries(marks));
const panelsById = new Map(Object.entries(panels));

function withTexts(item) {
  if (typeof item === "number") return texts[item];
  if (Array.isArray(item)) return item.map(withTexts);
  if (typeof item !== "object") return item;
  return Object.fromEntries(Object.entries(item).map(([word, inner]) => [word, withTexts(inner)]));
}

async function panel(figure) {
  const id = idOf(figure);
  return withTexts(panelsById.get((figure.isMark && markedAs.get(id)) || id));
}

new Viewer({ panel }).showHeadlines(headlines);
