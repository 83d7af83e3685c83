// The trace, as `mod.rs` writes it into the page. A number stands for a row of one of its tables.

import { byId } from "./dom.js";

/**
 * @typedef {[start: number, kind: string, text: string]} Token
 * @typedef {[start: number, end: number] | null} Bytes
 * @typedef {{event: string, thread: number, text: string}} StepEvent
 * @typedef {[number: number, state: string, waits: string, entries: number[], depth: number]} Thread
 * @typedef {{label: string, fields: [feature: ?string, figure: Figure][]}} Structure
 * @typedef {string | {variable: string} | Structure} Figure
 * @typedef {{variable: string, age: number, value: ?string, figure: ?Figure, changed: boolean,
 *            unreachable: boolean, waiters: number[]}} Binding
 * @typedef {[thread: number, rule: string, statement: number, threads: number[], threadsLeftOut: number,
 *            bindingsThatComeOrGo: number[], isStoreCut: boolean, events: StepEvent[], output: string]} Row
 */

/**
 * @type {{name: string, ending: {kind: string, message: string, output: string}, source: Token[],
 *   kernel: Token[], statements: {text: string, line: ?number, source: Bytes, kernel: Bytes}[],
 *   environments: {pairs: [string, string][], cut: boolean}[], entries: [environment: number, statement: number][],
 *   bindings: Binding[], threads: Thread[], steps: Row[]}}
 */
export const trace = JSON.parse(byId("data").textContent);

export const steps = trace.steps.map(([thread, rule, statement, numbers, leftOut, toggled, isStoreCut, events, output]) => {
  const threads = numbers.map((number) => trace.threads[number]);
  const [, , , stack, depth] = /** @type {Thread} */ (threads.find(([number]) => number === thread));
  return { thread, rule, statement: trace.statements[statement], stack, depth, threads, leftOut, toggled, isStoreCut, events, output };
});

export const last = steps.length - 1;

/** The bindings after step `time`. @type {{time: number, bindings: Set<number>}} */
const held = { time: -1, bindings: new Set() };

/** The store after a step, the oldest variable first. @param {number} time @returns {Binding[]} */
export function storeAt(time) {
  while (held.time !== time) {
    const { toggled } = steps[held.time < time ? ++held.time : held.time--];
    for (const number of toggled) if (!held.bindings.delete(number)) held.bindings.add(number);
  }
  return [...held.bindings].map((number) => trace.bindings[number]).sort((a, b) => a.age - b.age);
}
