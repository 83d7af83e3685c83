// A lane for each thread, which shows when it ran, could have run, and was parked.

import { last, steps } from "./data.js";
import { byId, element, reveal } from "./dom.js";

/** @typedef {{state: string, from: number, to: number}} Stretch */

/** Lines from a binding to the thread that it wakes would hide the lanes of a longer trace. */
const MAX_STEPS_WITH_WAKING_LINES = 400;

/** @type {Record<string, string>} */
const STATE_AFTER = { start: "runnable", park: "parked", wake: "woken", end: "ended" };

/** What each thread did when. Step n lasts from n to n + 1. @returns {Map<number, Stretch[]>} */
function findHistories() {
  /** @type {Map<number, Stretch[]>} */
  const all = new Map();
  /** @type {(thread: number, state: string, time: number) => void} */
  const become = (thread, state, time) => {
    const stretches = all.get(thread) ?? [];
    all.set(thread, stretches);
    if (stretches.at(-1)?.from === time) stretches.pop();
    const latest = stretches.at(-1);
    if (latest) latest.to = latest.state === state ? last + 1 : time;
    if (latest?.state !== state) stretches.push({ state, from: time, to: last + 1 });
  };
  steps.forEach(({ thread, events }, time) => {
    become(thread, "running", time);
    become(thread, "runnable", time + 1);
    for (const { event, thread: other } of events) {
      // A thread that a timer wakes may hear of it only in its own step.
      if (event in STATE_AFTER && !(event === "wake" && other === thread)) become(other, STATE_AFTER[event], time + 1);
    }
  });
  return all;
}

export const histories = findHistories();

/** A length of time as a part of the lanes, which like the slider leave out step 0. @type {(time: number) => string} */
const percent = (time) => `${(100 * time) / Math.max(last, 1)}%`;

/** @returns {Map<number, HTMLElement>} */
function drawLanes() {
  const drawn = new Map();
  for (const [thread, stretches] of [...histories].sort(([a], [b]) => a - b)) {
    const lane = byId("lanes").appendChild(element("div", "lane", element("b", "", `thread ${thread}`)));
    for (const { state, from, to } of stretches) {
      if (state === "ended" || from === to) continue;
      const start = Math.max(from, 1);
      Object.assign(lane.appendChild(element("i", state)).style, { left: percent(start - 1), width: percent(to - start) });
    }
    drawn.set(thread, lane);
  }
  steps.forEach(({ thread: waker, events }, time) => {
    for (const { event, thread } of last <= MAX_STEPS_WITH_WAKING_LINES ? events : []) {
      if (event !== "wake") continue;
      Object.assign(byId("lanes").appendChild(element("div", "waking")).style, {
        left: percent(time),
        top: `calc(${Math.min(waker, thread) - 0.5} * var(--lane))`,
        height: `calc(${Math.abs(waker - thread)} * var(--lane))`,
      });
    }
  });
  return drawn;
}

const lanes = drawLanes();

/** @param {number} time */
export function showInLanes(time) {
  const lane = lanes.get(steps[time].thread);
  byId("cursor").style.left = percent(time);
  byId("lanes").querySelector(".current")?.classList.remove("current");
  lane?.classList.add("current");
  reveal(byId("timeline"), lane);
}
