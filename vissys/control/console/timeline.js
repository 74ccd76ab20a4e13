// The last refreshes, newest on the right: a band of their kinds under a plot of their latency.

const SLOTS = 1200;
const BAND_PX = 26;
const LABEL_PX = 16;
// Rarer kinds are drawn later and wider, so that one missed refresh in a thousand still shows.
const KINDS = [["r", "--reprojected", 0], ["F", "--fresh", 0], ["=", "--repeated", 0], ["!", "--missed", 2]];

const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(name);

function drawKinds(pen, kinds, xOf, top) {
  for (const [letter, name, leastPx] of KINDS) {
    pen.fillStyle = colour(name);
    for (const run of kinds.matchAll(new RegExp(`${letter}+`, "g"))) {
      pen.fillRect(xOf(run.index), top, Math.max(xOf(run[0].length) - xOf(0), leastPx), BAND_PX);
    }
  }
}

function drawLatency(pen, timeline, xOf, {width, bottom, periodMs}) {
  const topMs = Math.max(1.3 * periodMs, Math.max(...timeline.latency_us) / 1000);
  const yOf = (ms) => bottom * (1 - ms / topMs);
  pen.fillStyle = colour("--line");
  pen.fillRect(0, Math.round(yOf(periodMs)), width, 1);
  pen.strokeStyle = colour("--latency");
  pen.beginPath();
  timeline.latency_us.forEach((us, slot) => {
    if (timeline.kinds[slot] !== "!") {
      pen.lineTo(xOf(slot), yOf(us / 1000));
    }
  });
  pen.stroke();
  pen.fillStyle = colour("--dim");
  pen.fillText(`one refresh, ${periodMs.toFixed(1)} ms`, 0, Math.max(yOf(periodMs) - 4, 10));
}

export function drawTimeline(canvas, timeline, refreshHz) {
  const {clientWidth: width, clientHeight: height} = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px system-ui, sans-serif";

  const xOf = (slot) => width * (1 - (timeline.kinds.length - slot) / SLOTS);
  const bandTop = height - LABEL_PX - BAND_PX;
  drawKinds(pen, timeline.kinds, xOf, bandTop);
  drawLatency(pen, timeline, xOf, {width, bottom: bandTop - 4, periodMs: 1000 / refreshHz});
  pen.fillText(`${Math.round(SLOTS / refreshHz)} s ago`, 0, height - 2);
  pen.textAlign = "right";
  pen.fillText("now", width, height - 2);
}
