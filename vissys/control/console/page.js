// Small helpers for the page. Text from the daemon only ever goes into textContent.

const MESSAGE_MS = 8000;
let messageTimer;

export const byId = (id) => document.getElementById(id);
export const fromTemplate = (id) => byId(id).content.firstElementChild.cloneNode(true);
export const setPressed = (button, pressed) => button.setAttribute("aria-pressed", pressed);
export const isPressed = (button) => button.getAttribute("aria-pressed") === "true";
export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), {textContent: text, className});
}

// Builds a container's children anew, but only when what they stand for has changed.
export function rebuild(container, subject, build) {
  const key = JSON.stringify(subject);
  if (container.dataset.key !== key) {
    container.dataset.key = key;
    container.replaceChildren(...build());
  }
}

// Leaves alone what the operator is typing or choosing.
export function setValue(control, value) {
  if (document.activeElement !== control) {
    control.value = value;
  }
}

export function say(text, className = "") {
  Object.assign(byId("message"), {textContent: text, className, hidden: false});
  clearTimeout(messageTimer);
  messageTimer = setTimeout(() => { byId("message").hidden = true; }, MESSAGE_MS);
}
