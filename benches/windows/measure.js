// Measures windows in Chromium, on Linux. docs/windows.md has the command and the results.

import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { launch, open, start } from "../../tests/browser/program.js";

const SECONDS = Number(process.argv[2] ?? 300);
const [LABELS, SPRITES] = ["labels.oz", "sprites.oz"].map((name) => fileURLToPath(new URL(name, import.meta.url)));
const cleanups = [];
const context = { after: (cleanup) => cleanups.push(cleanup) };
const browser = await launch();

/** From the click until the frame after the one that has all the labels, and the page's own processor time. */
async function labels() {
  const { page, child } = await open(browser, context, LABELS);
  const session = await page.context().newCDPSession(page);
  await session.send("Performance.enable", { timeDomain: "threadTicks" });
  const milliseconds = await page.evaluate(async () => {
    const before = performance.now();
    document.querySelector(".label.button").click();
    while (document.querySelectorAll(".label.sized:not([hidden])").length < 2500)
      await new Promise(requestAnimationFrame);
    await new Promise(requestAnimationFrame);
    return performance.now() - before;
  });
  const { metrics } = await session.send("Performance.getMetrics");
  const busy = 1000 * metrics.find(({ name }) => name === "TaskDuration").value;
  await page.close();
  child.kill();
  return `${Math.round(milliseconds)} ms (page busy ${Math.round(busy)})`;
}

function unattended() {
  const run = { child: spawn(process.env.OZFLOW, ["run", "--windows", "none", SPRITES]), stdout: "" };
  run.child.stdout.on("data", (text) => (run.stdout += text));
  context.after(() => run.child.kill());
  return run;
}

/** A page that is stopped in the debugger reads nothing. */
async function stalled() {
  const run = await open(browser, context, SPRITES);
  const session = await run.page.context().newCDPSession(run.page);
  await session.send("Debugger.enable");
  await session.send("Debugger.pause");
  return run;
}

const megabytes = ({ child }) =>
  (readFileSync(`/proc/${child.pid}/status`, "utf8").match(/VmRSS:\s*(\d+)/)[1] / 1024).toFixed(1);

async function sprites() {
  const runs = {
    connected: await open(browser, context, SPRITES),
    stalled: await stalled(),
    "no page": await start(context, SPRITES),
    "--windows none": unattended(),
  };
  const { page } = runs.connected;
  await page.evaluate(async () => {
    globalThis.traffic = { frames: 0, bytes: 0 };
    (await import("./model.js")).socket.addEventListener("message", ({ data }) => {
      if (data.byteLength)
        globalThis.traffic = {
          frames: globalThis.traffic.frames + 1,
          bytes: globalThis.traffic.bytes + data.byteLength,
        };
    });
  });
  const memory = [];
  while (memory.length < 10) memory.push(await sleep(SECONDS * 100).then(() => Object.values(runs).map(megabytes)));
  const { frames, bytes } = await page.evaluate(() => globalThis.traffic);
  console.log(
    `the page got ${(frames / SECONDS).toFixed(1)} frames a second, of ${Math.round(bytes / frames / 1024)} KB`,
  );
  Object.entries(runs).forEach(([name, { stdout }], index) => {
    const lines = stdout.trim().split("\n");
    const [count, [elapsed, busy]] = [30 * lines.length, lines.at(-1).split(" ")];
    const rate = `${((1000 * count) / elapsed).toFixed(1)} frames a second, ${(busy / count).toFixed(1)} ms each`;
    console.log(`${name}: ${rate}; MB: ${memory.map((sample) => sample[index]).join(" ")}`);
  });
}

try {
  const times = [];
  while (times.length < 5) times.push(await labels());
  console.log(`2,500 labels: ${times.join(", ")}`);
  if (SECONDS > 0) await sprites();
} finally {
  for (const cleanup of cleanups) await cleanup();
  await browser.close();
}
