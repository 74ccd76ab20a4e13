// The daemon's HTTP API.
import {byId, say} from "./page.js";

const READ_TIMEOUT_MS = 5000;

async function request(path, options = {}) {
  const token = sessionStorage.getItem("token");
  const headers = token ? {Authorization: `Bearer ${token}`} : {};
  const response = await fetch(`api/${path}`, {...options, headers});
  if (response.status === 401 && !byId("login").open) {
    byId("login").showModal();
  }
  if (!response.ok) {
    throw new Error((await response.json()).error);
  }
  return response;
}

// With a time limit, since a frozen daemon accepts connections and says nothing.
export async function read(name) {
  return (await request(name, {signal: AbortSignal.timeout(READ_TIMEOUT_MS)})).json();
}

// Resolves to whether it worked, and tells the operator if not.
export async function act(name, values = {}) {
  try {
    await request(name, {method: "POST", body: JSON.stringify(values), keepalive: true});
    return true;
  } catch (error) {
    say(error.message, "alarm");
    return false;
  }
}

// No channel is the view from the eye.
async function picture(name, channel) {
  const query = channel === undefined ? "" : `?channel=${encodeURIComponent(channel)}`;
  return URL.createObjectURL(await (await request(name + query)).blob());
}

export async function showThumbnail(image, channel) {
  const old = image.src;
  try {
    image.src = await picture("thumbnail", channel);
  } catch (error) {
    image.removeAttribute("src"); // the channel has gone, or is another computer's
  }
  URL.revokeObjectURL(old);
}

export async function downloadSnapshot(channel) {
  try {
    const href = await picture("snapshot", channel);
    Object.assign(document.createElement("a"), {href, download: `${channel}.png`}).click();
    URL.revokeObjectURL(href);
  } catch (error) {
    say(error.message, "alarm");
  }
}

byId("login").addEventListener("submit", () => sessionStorage.setItem("token", byId("token").value));
