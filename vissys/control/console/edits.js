// The page's copy of the alignment. An edit shows here at once, and goes to the daemon in order.
import {act, read} from "./api.js";

const queue = [];
let sending = false;
let revision = -1;
let editCount = 0;
let lastGesture = Date.now();

export const model = {channels: [], dragging: false, onChange: null};

export const newGesture = () => ++lastGesture;

// Takes the daemon's word for it, unless that would pull a value from under the operator's finger.
export async function follow(newestRevision) {
  const editsBefore = editCount;
  if (newestRevision === revision || sending || model.dragging) {
    return;
  }
  const alignment = await read("alignment");
  if (editCount === editsBefore && !model.dragging) {
    ({channels: model.channels, revision} = alignment);
    model.onChange();
  }
}

async function sendQueue() {
  sending = true;
  while (queue.length > 0) {
    const {name, values, resolve} = queue.shift();
    resolve(await act(name, values));
  }
  revision = -1; // a refused edit is still in our copy
  sending = false;
}

// The steps of a drag replace one another while they wait, so a slow link drops steps and never lags.
export function send(name, values = {}) {
  const last = queue[queue.length - 1];
  if (last && values.gesture && last.values.gesture === values.gesture) {
    queue.pop().resolve(true);
  }
  editCount++;
  const done = new Promise((resolve) => queue.push({name, values, resolve}));
  if (!sending) {
    sendQueue();
  }
  return done;
}
