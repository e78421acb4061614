// Binds keyboard shortcuts. A control that has the focus keeps the keys that operate it.

const actions = new Map();

/**
 * Bind a lower-case `key` to `act`, replacing any earlier binding. `act` is told whether Shift was
 * down.
 */
export const bindKey = (key, act) => actions.set(key, act);

/** Bind buttons and their keys. Each item is [the button's id, its key, the action of both]. */
export function bindButtons(buttons) {
  for (const [id, key, act] of buttons) {
    document.getElementById(id).onclick = (event) => act(event.shiftKey);
    bindKey(key, act);
  }
}

function belongsToTarget({ key, target }) {
  if (target.matches("dialog, dialog *, [type=text]")) return true;
  if (target.matches("select")) return !/^(\w|Escape)$/.test(key);
  return [" ", "Enter"].includes(key) && target.matches("button, summary, a, [type=checkbox]");
}

document.addEventListener("keydown", (event) => {
  const act = actions.get(event.key.toLowerCase());
  const modified = event.ctrlKey || event.metaKey || event.altKey;
  if (!act || modified || belongsToTarget(event)) return;
  event.preventDefault();
  act(event.shiftKey);
});

// After a click, Space should play, and not press that button again.
document.addEventListener("click", ({ detail }) => {
  if (detail > 0 && document.activeElement.matches("button")) document.activeElement.blur();
});
