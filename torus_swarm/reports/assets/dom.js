// Helpers that build and fill elements. Strings only ever become text nodes, never markup.

import { runsOf } from "words";

export const byId = (id) => document.getElementById(id);
export const pageData = () => JSON.parse(byId("data").textContent);

export function html(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** Give an element this content, or hide it if there is none. */
export function show(id, ...content) {
  const present = content.filter(Boolean);
  byId(id).replaceChildren(...present);
  byId(id).hidden = present.length === 0;
}

export const notation = (text) =>
  runsOf(text).map(([run, isSubscript]) => (isSubscript ? html("sub", {}, run) : run));

/** Split a message into text and `code` elements. Backticks enclose the code. */
export const prose = (text) =>
  text
    ? text.split(/`([^`\n]+)`/).map((run, index) => (index % 2 ? html("code", {}, run) : run))
    : [];

/** A button that is one of a set, of which one is pressed. */
export const choice = (id, content, pressed, onclick) =>
  Object.assign(html("button", { id, "aria-pressed": pressed }, content), { onclick });

/** Call `rebuild`. If it replaces the focused element, focus the new element with that id. */
export function keepingFocus(rebuild) {
  const { id } = document.activeElement;
  rebuild();
  if (id && document.activeElement.id !== id) byId(id)?.focus();
}

export const badge = (text, tone) => html("span", { class: `badge ${tone}` }, text);
