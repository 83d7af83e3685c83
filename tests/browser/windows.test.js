// Programs with windows, clicked and typed at in a real browser. `.ci/browser-test` runs this.

import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { eventually, FOLDER, launch, open } from "./program.js";

let browser;
before(async () => (browser = await launch()));
after(() => browser?.close());

const style = (locator, name) => locator.evaluate((element, name) => getComputedStyle(element)[name], name);
const pixel = (canvas, x, y) =>
  canvas.evaluate((element, [x, y]) => [...element.getContext("2d").getImageData(x, y, 1, 1).data], [x, y]);

async function centre(locator) {
  const { x, y, width, height } = await locator.boundingBox();
  return [x + width / 2, y + height / 2].map(Math.round);
}

test("a board game on a grid of labels", async (context) => {
  const { page, prints, button, text, status, shoot } = await open(browser, context, "board.oz");
  await prints("at 1,2", "at 1,3", "gem 1", "at 1,4", "at 1,5");
  await text("Gems 1").waitFor();
  await shoot("board");
  assert.equal(await page.title(), "Gem hunt");
  const [squares, pieces] = [page.locator(".frame > .label.sized:not(.pictured)"), page.locator(".pictured:visible")];
  assert.equal(await squares.count(), 15);
  const { width, height } = await squares.first().boundingBox();
  assert.deepEqual([width, height], [40, 40]);
  await eventually(() => centre(pieces.last()), await centre(squares.nth(4)));
  assert.deepEqual(await centre(pieces.first()), await centre(squares.nth(14)));
  await page.keyboard.press("ArrowUp");
  await prints("bump");
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("ArrowRight");
  await prints("at 1,4", "bump", "at 1,5");
  await button("Step").click();
  await prints("at 2,5");
  await button("Step").click();
  await prints("at 3,5", "gem 2", "won");
  await eventually(() => style(text("Gems 2").locator(".."), "backgroundColor"), "rgb(255, 215, 0)");
  await button("Quit").click();
  await prints("closed");
  assert.equal(await status, 0);
});

test("a form gives its answers when it closes", async (context) => {
  const { page, prints, button, text, status, shoot } = await open(browser, context, "form.oz");
  await prints("open: plant is free");
  await page.getByRole("textbox").hover();
  await page.getByRole("tooltip", { name: "What to sow" }).waitFor();
  await shoot("form");
  await page.getByRole("textbox").click();
  await page.keyboard.type(" leaf");
  await page.getByRole("spinbutton").fill("7");
  await text("South").click();
  await eventually(() => page.getByRole("radio", { name: "North" }).isChecked(), false);
  await text("Send by post").click();
  await button("Order").click();
  await prints(
    "order(north:false ok:true packets:7 plant:'basil leaf' post:false shut:false south:true)",
    "after close: error",
  );
  assert.equal(await status, 0);
});

for (const [name, shut] of [
  ["Cancel", false],
  ["Close", true],
]) {
  test(`a form that is left by ${name} says so`, async (context) => {
    const { prints, button } = await open(browser, context, "form.oz");
    await button(name).click();
    const order = `order(north:true ok:false packets:2 plant:basil post:true shut:${shut} south:false)`;
    await prints("open: plant is free", order, "after close: error");
  });
}

test("menus, a modal window and the file chooser", async (context) => {
  const { page, prints, button, text, status, shoot } = await open(browser, context, "menus.oz");
  const pick = async (menu, entry) => {
    await button(menu).click();
    await text(entry).click();
  };
  await pick("Tally", "Add");
  await page.keyboard.press("Control+a");
  await pick("Tally", "Double");
  await button("Tally").click();
  await page.getByRole("menuitemcheckbox", { checked: true }).waitFor();
  await shoot("menus");
  await text("Add").click();
  await prints("tally 1", "tally 2", "tally 4");
  await pick("Tally", "Reset...");
  await button("No").waitFor();
  await shoot("menus-modal");
  await page.keyboard.press("Control+a");
  await button("No").click();
  await prints("kept");
  await pick("Tally", "Reset...");
  await button("Yes").click();
  await prints("tally 0");
  await pick("File", "Choose...");
  await button("Cancel").click();
  await prints("no file");
  await pick("File", "Choose...");
  await button("sail.oz").click();
  assert.equal(await button("gem.gif").count(), 0);
  await shoot("menus-chooser");
  await button("Open").click();
  await prints(`chose ${join(FOLDER, "sail.oz")}`);
  await pick("File", "Exit");
  assert.equal(await status, 0);
});

test("a placeholder inside a panel", async (context) => {
  const { page, prints, button, text, status, shoot } = await open(browser, context, "pages.oz");
  await prints("refused badParameter colour label");
  await button("More").click();
  await button("More").click();
  await button("2").waitFor();
  await shoot("pages");
  assert.equal(await text("Press More").isVisible(), false);
  await button("2").click();
  await prints("picked 2");
  await text("Last pick: 2").waitFor();
  await page.getByRole("tab", { name: "Numbers" }).click();
  await button("Start").click();
  await text("Press More").waitFor();
  await button("Hide").click();
  await text("Press More").waitFor({ state: "hidden" });
  await button("Close").click();
  assert.equal(await status, 0);
});

test("a canvas with tags, bindings and a composed image", async (context) => {
  const { page, prints, button, status, shoot } = await open(browser, context, "sail.oz");
  const canvas = page.locator(".canvas canvas");
  await prints("hull 120 80 170 92");
  await eventually(() => pixel(canvas, 130, 86), [165, 42, 42, 255]);
  // The disc is at 200, and has left no trail over the diamonds.
  await eventually(async () => (await pixel(canvas, 208, 125))[2] > 150, true);
  assert.deepEqual(await pixel(canvas, 184, 125), await pixel(canvas, 8, 125));
  await canvas.click({ position: { x: 60, y: 40 } });
  await canvas.click({ position: { x: 210, y: 20 } });
  await prints("dot 60 40", "sun", "dot 210 20");
  await eventually(() => pixel(canvas, 210, 32), [255, 0, 0, 255]);
  assert.deepEqual(await pixel(canvas, 60, 40), [0, 0, 0, 255]);
  await shoot("sail");
  await button("Wipe").click();
  await prints("wiped");
  await eventually(() => pixel(canvas, 60, 40), [0, 0, 0, 0]);
  await button("Leave").click();
  assert.equal(await status, 0);
});

test("text areas and key bindings", async (context) => {
  const { page, prints, button, status, shoot } = await open(browser, context, "words.oz");
  const [source, report] = [0, 1].map((index) => page.getByRole("textbox").nth(index));
  await prints("chars 13 14");
  await button("Count").click();
  await prints("3 words");
  await page.keyboard.type(" 𝄞 four");
  await page.keyboard.press("Control+s");
  await page.keyboard.press("Escape");
  await page.keyboard.press("F5");
  await prints("5 words", "left: two three 𝄞 four", "key F5");
  await eventually(() => source.inputValue(), "two three 𝄞 four");
  await eventually(() => report.inputValue(), "ready\n3 words\n5 words\n");
  await shoot("words");
  await button("Close").click();
  await prints("bye");
  assert.equal(await status, 0);
});

test("a reload keeps the windows, and closing the tab closes them", async (context) => {
  const { page, prints, status } = await open(browser, context, "words.oz");
  await prints("chars 13 14");
  await page.getByRole("textbox").first().fill("kept");
  await page.keyboard.press("Control+s");
  await prints("1 words");
  await page.reload();
  await eventually(() => page.getByRole("textbox").first().inputValue(), "kept");
  await page.waitForTimeout(4000);
  await page.keyboard.press("Control+s");
  await prints("1 words");
  await page.close();
  await prints("bye");
  assert.equal(await status, 0);
});

test("glue packs, stretches and centres", async (context) => {
  const program = `{{QTk.build td(label(text:wide width:60)
    lr(glue:we label(text:a glue:w) label(text:b glue:w) label(text:c glue:e))
    lr(glue:we label(text:d) label(text:e glue:we))
    label(text:f))} show}`;
  const { text } = await open(browser, context, program);
  const edges = async (name) => {
    const { x, width } = await text(name).locator("..").boundingBox();
    return { left: Math.round(x), right: Math.round(x + width), middle: Math.round(x + width / 2) };
  };
  const [wide, a, b, c, d, e, f] = await Promise.all(["wide", ..."abcdef"].map(edges));
  assert.deepEqual([a.left, b.left, c.right], [wide.left, a.right, wide.right]);
  assert.deepEqual([d.left, e.left, e.right, f.middle], [wide.left, d.right, wide.right, wide.middle]);
});

test("a blocked action holds up only its own window's queue, and a failed one nothing", async (context) => {
  const run = await open(
    browser,
    context,
    `declare Gate
    {{QTk.build td(button(text:block action:proc {$} {Wait Gate} {Show first} end)
                   button(text:'fail' action:proc {$} {Show 1 div 0} end)
                   button(text:next action:proc {$} {Show second} end)
                   tbbutton(text:free action:proc {$} {Show free} Gate = unit end))} show}`,
  );
  for (const name of ["block", "fail", "next", "free", "next"]) await run.button(name).click();
  await run.prints("free", "first", "second", "second");
  await run.button("Close").click();
  assert.equal(await run.status, 0);
  assert.match(run.stderr, /division by zero\n.*:3:/);
});

test("the widgets that a textbook reader meets next", async (context) => {
  const { page, prints, button, text, shoot } = await open(browser, context, "gallery.oz");
  await page.getByRole("slider").first().fill("7");
  await page.getByRole("listbox").getByRole("option", { name: "beta" }).click();
  await button("More").click();
  await text("Deeper").click();
  await shoot("gallery");
  await text("Deepest").click();
  await button("inside").click();
  await page.getByRole("textbox").first().click();
  await page.keyboard.type("a b");
  await page.keyboard.press("Control+x");
  await page.keyboard.press("Control+s");
  await prints("scale 7.0", "line 2", "deepest", "inside", "typed [a ]", "sequence");
});

test("raw Tk draws on a canvas and hears keys", async (context) => {
  const { page, prints, status } = await open(browser, context, "raw.oz");
  const canvas = page.locator(".canvas canvas");
  await eventually(() => pixel(canvas, 20, 20), [255, 0, 0, 255]);
  for (const [key, name] of [
    ["ArrowRight", "'Right'"],
    [" ", "space"],
  ]) {
    await page.keyboard.press(key);
    await prints(name);
  }
  await eventually(() => pixel(canvas, 70, 20), [0, 0, 255, 255]);
  await page.keyboard.press("Escape");
  assert.equal(await status, 0);
});

test("what is made or raised last lies on top, and an image may be empty", async (context) => {
  const program = `declare G A
    {{QTk.build td(label(image:{QTk.newImage photo(height:9)}) grid(handle:G)
                   button(text:up action:proc {$} {A 'raise'} end)
                   button(text:more action:proc {$} {G configure(label(text:d) row:0 column:0 sticky:nswe)} end))} show}
    for Child in [label(text:a handle:A) td(label(text:b)) label(text:c)] do
       {G configure(Child row:0 column:0 sticky:nswe)}
    end`;
  const { text, button } = await open(browser, context, program);
  // A click waits until nothing covers its target.
  await text("c").click();
  await button("up").click();
  await text("a").click();
  await button("more").click();
  await text("d").click();
});

test("a canvas knows how far it is scrolled", async (context) => {
  const program = `declare C W = {QTk.build td(canvas(handle:C scrollregion:q(0 ~20 300 900) tdscrollbar:true))}
    {C bind(event:"<1>" args:[int(y)] action:proc {$ Y} {Show {C canvasy(Y $)}} end)} {W show}`;
  const { page, prints } = await open(browser, context, program);
  const canvas = page.locator(".canvas");
  await canvas.evaluate((element) => {
    element.scrollTop = 100;
    return new Promise((resolve) => element.addEventListener("scroll", resolve));
  });
  await canvas.click({ position: { x: 5, y: 7 } });
  await prints("87.0");
});

test("the Browser's trees fold, grow and show strings", async (context) => {
  const program = `declare Rest Loop = again(Loop) Round = 1|Round
    {Browse person(name:"Ada" born:~15 likes:[a#b 2.5] next:1|2|Rest)} {Browse Loop} {Browse Round}
    {{QTk.build td(button(text:bind action:proc {$} Rest = [3] end))} show}`;
  const { page, button, text, shoot, prints } = await open(browser, context, program, ["--browse", "window"]);
  await text("person(born:~15 likes:[a#b 2.5] name:[65 100 97] next:1|2|_)").click();
  await text("1|2|_").waitFor();
  await button("bind").click();
  await text("[1 2 3]").click();
  await text("3").waitFor();
  await page.getByLabel("Strings as text").check();
  await text('"Ada"').waitFor();
  await shoot("browser");
  await page.locator("summary").first().click();
  await text('"Ada"').waitFor({ state: "hidden" });
  await prints();
});

test("the example's players race for the coins", async (context) => {
  const { page, text, shoot } = await open(browser, context, "../../examples/coins/main.oz");
  await text("You 0").waitFor();
  for (const key of ["Right", "Right", "Down", "Down", "Right"]) await page.keyboard.press(`Arrow${key}`);
  await text("You 2").waitFor();
  await text("Turn 5").waitFor();
  await shoot("coins");
});

test("markup in a program's texts stays text", async (context) => {
  const markup = "<img src=x onerror=alert(1)></title><b>&amp;";
  const program = `declare M = "${markup}" {Browse {StringToAtom M}}
    {{QTk.build td(title:M label(text:M font:{QTk.newFont font(family:M)}) panel(button(title:M text:M)) listbox(init:[M]))} show}`;
  const { page, text } = await open(browser, context, program, ["--browse", "window"]);
  await eventually(() => text(markup).count(), 5);
  assert.equal(await page.locator("img, b").count(), 0);
});

test("the explorer draws a search tree, and a click browses a node", async (context) => {
  const program = `declare
    fun {Barren N} if N == 0 then fail else choice {Barren N - 1} [] {Barren N - 1} end end end
    {ExploreOne fun {$} pair(a choice first [] {Barren 6} [] last end) end}`;
  const { page, prints, button, text, shoot } = await open(browser, context, program);
  const drawing = page.locator("canvas");
  const [blue, green, red, white] = [
    [59, 116, 201, 255],
    [46, 158, 79, 255],
    [210, 65, 58, 255],
    [255, 255, 255, 255],
  ];
  const secondRow = () => Promise.all([22, 44, 66].map((x) => pixel(drawing, x, 60)));
  const click = (x, y) => drawing.click({ position: { x, y } });
  await text("1 choice, 1 solution, 0 failures, depth 2, more to explore").waitFor();
  await eventually(secondRow, [green, white, white]);
  await click(44, 22);
  await prints("pair(a unbound)");
  await button("Next solution").click();
  await text("64 choices, 2 solutions, 64 failures, depth 8").waitFor();
  await eventually(secondRow, [green, red, green]);
  await click(66, 60);
  await prints("pair(a last)");
  assert.ok(await button("All solutions").isDisabled());
  // The folded subtree opens into a choice above two more.
  await click(44, 60);
  await eventually(() => Promise.all([pixel(drawing, 44, 60), pixel(drawing, 33, 98)]), [blue, red]);
  await shoot("explorer");
});
