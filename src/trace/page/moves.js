// Where each way of stepping leads. A move that has nowhere to go gives the step that it starts from.

import { last, steps } from "./data.js";

/** @typedef {(time: number, direction: 1 | -1) => number} Move */

/** For each call that pushes a body, the step after which the body is gone. @returns {Map<number, number>} */
function findReturns() {
  const found = new Map();
  /** Each thread's stack size, and its open calls with the sizes below them. @type {Map<number, {depth: number, calls: number[][]}>} */
  const threads = new Map();
  steps.forEach(({ thread, rule, depth }, time) => {
    const { depth: before, calls } = threads.get(thread) ?? { depth: 1, calls: [] };
    if (rule.endsWith("call") && depth >= before) {
      calls.push([time, before - 1]);
      found.set(time, last);
    }
    while (calls.length > 0 && calls[calls.length - 1][1] >= depth) found.set(calls.pop()?.[0], time);
    threads.set(thread, { depth, calls });
  });
  return found;
}

const returns = findReturns();
/** The outermost call that each step ends. */
const callEndedBy = new Map([...returns].reverse().map(([call, end]) => [end, call]));

/** Whether each step is the last of its line, or enters a call. A `sequence` belongs to what it leads to. */
function findLineEnds() {
  const ends = steps.map(() => false);
  let next = null;
  for (let time = last; time >= 0; time--) {
    const { thread, rule, statement } = steps[time];
    if (rule === "sequence") continue;
    const leavesLine = next?.thread !== thread || next.line !== statement.line;
    ends[time] = leavesLine || rule === "start" || returns.has(time) || callEndedBy.has(time);
    next = { thread, line: statement.line };
  }
  return ends;
}

const lineEnds = findLineEnds();

/** The move to the nearest step of which something is true. @param {(time: number) => boolean} isStop @returns {Move} */
const toNext = (isStop) => (time, direction) => {
  for (let next = time + direction; 0 <= next && next <= last; next += direction) if (isStop(next)) return next;
  return time;
};

/** @param {number} time */
export const isSequence = (time) => steps[time].rule === "sequence" && time < last;

export const byStep = toNext(() => true);
export const pastSequences = toNext((time) => !isSequence(time));
export const byLine = toNext((time) => lineEnds[time] || time === last);
export const bySwitch = toNext((time) => time > 0 && steps[time].thread !== steps[time - 1].thread);

/** As by line, but a call counts as one step: the one that has just been entered, or else the next. @type {Move} */
export function overCall(time, direction) {
  if (direction < 0) return byLine(callEndedBy.get(time) ?? time, -1);
  const next = returns.has(time) ? time : byLine(time, 1);
  return returns.get(next) ?? next;
}
