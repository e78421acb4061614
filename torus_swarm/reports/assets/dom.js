// Building and filling elements. Strings only ever become text nodes, never markup.

import { runsOf } from "words";

export const byId = (id) => document.getElementById(id);
export const pageData = () => JSON.parse(byId("data").textContent);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const html = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Give an element this content, or hide it if there is none. */
export function show(id, ...content) {
  const present = content.filter(Boolean);
  byId(id).replaceChildren(...present);
  byId(id).hidden = present.length === 0;
}

export const notation = (text) =>
  runsOf(text).map(([run, isSubscript]) => (isSubscript ? html("sub", {}, run) : run));

/** A message, in which backticks enclose code. */
export const prose = (text) =>
  text
    ? text.split(/`([^`\n]+)`/).map((run, index) => (index % 2 ? html("code", {}, run) : run))
    : [];

/** A button that is one of a set, of which one is pressed. */
export const choice = (id, content, pressed, onclick) =>
  Object.assign(html("button", { id, "aria-pressed": pressed }, content), { onclick });

/** Where `rebuild` replaces the element that has the focus, the new one with its id gets it. */
export function keepingFocus(rebuild) {
  const { id } = document.activeElement;
  rebuild();
  if (id && document.activeElement.id !== id) byId(id)?.focus();
}

export const badge = (text, tone) => html("span", { class: `badge ${tone}` }, text);
export const toneOf = (exitStatus) => ({ 0: "good", 1: "bad" })[exitStatus] ?? "unsure";

export const totals = (entries) =>
  entries.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value)));
