// Runs an Oz program with windows, and opens its page in Chromium.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const FOLDER = fileURLToPath(new URL("../windows", import.meta.url));
const PATIENCE = 60_000;

export function launch() {
  const args = ["--disable-background-networking", "--disable-component-update", "--disable-quic"];
  return chromium.launch({ executablePath: process.env.CHROMIUM, args });
}

/** Waits until `read` gives what is expected. */
export async function eventually(read, expected) {
  for (const start = Date.now(); ; await new Promise((resolve) => setTimeout(resolve, 20))) {
    try {
      return assert.deepEqual(await read(), expected);
    } catch (error) {
      if (Date.now() - start > PATIENCE) throw error;
    }
  }
}

/** `program` is a file's name, or else a program's text. It is killed when the test ends. */
export async function start(context, program, options = [], variables = {}) {
  const isFile = program.endsWith(".oz");
  const env = { ...process.env, BROWSER: "", OZFLOW_WINDOWS: "", ...variables };
  const child = spawn(process.env.OZFLOW, ["run", ...options, isFile ? program : "-"], { cwd: FOLDER, env });
  child.stdin.end(isFile ? "" : program);
  context.after(() => child.kill("SIGKILL"));
  const run = { child, stdout: "", stderr: "", status: once(child, "close").then(([status]) => status) };
  child.stdout.on("data", (text) => (run.stdout += text));
  child.stderr.on("data", (text) => (run.stderr += text));
  await eventually(() => run.stderr.includes("/\n") || (child.exitCode !== null && run.stderr), true);
  run.address = run.stderr.match(/http:\S+/)[0];
  /** Waits for these lines, which must be all that is new. */
  run.prints = async (...lines) => {
    await eventually(() => run.stdout.split("\n").slice(0, -1), lines);
    run.stdout = "";
  };
  return run;
}

/** The test fails if the page logs an error, or asks for anything from elsewhere. */
export async function open(browser, context, program, options) {
  const run = await start(context, program, options);
  const page = await browser.newPage({ viewport: { width: 900, height: 560 } });
  const problems = [];
  page.setDefaultTimeout(PATIENCE);
  page.on("request", (request) => request.url().startsWith(run.address) || problems.push(request.url()));
  page.on("pageerror", (error) => problems.push(error.stack));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  context.after(async () => {
    await page.close();
    assert.deepEqual(problems, []);
  });
  await page.goto(run.address);
  await page.locator(".window:visible").first().waitFor();
  return Object.assign(run, {
    page,
    button: (name) => page.getByRole("button", { name, exact: true }),
    text: (text) => page.getByText(text, { exact: true }),
    /** Keeps a picture in the folder that $SCREENSHOTS names. */
    shoot: (name) => process.env.SCREENSHOTS && page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) }),
  });
}
