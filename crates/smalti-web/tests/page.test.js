import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { PNG } from "pngjs";
import { apply, filters, init } from "smalti";
import { code, DESKTOP, launch, open, PHONE, painted, save } from "./browser.js";
import { assertSamePixels, claimingSize, GRAY, noise, RGB, RGBA, runLine, SAMPLE, withColorKey } from "./pictures.js";

await init();
const { visit, close } = await launch();
after(close);

const button = (page, name) => page.getByRole("button", { name, exact: true });
const notice = (page, text) => page.locator("#notice").getByText(text).waitFor();
/** The shell line without the command and its files. */
const flags = async (page) => (await code(page)).replace(/^.*?-smalti\.png'? /, "");

async function assertSavesAsCommand(page, name = "sample.png", file = SAMPLE) {
  const line = await code(page);
  assertSamePixels(await save(page), runLine(line, name, file), line);
}

/** Drags from a point of the picture to another, both given as fractions of its sides. */
async function dragOn(page, from, to) {
  const box = await page.locator("#picture").boundingBox();
  const at = ([x, y]) => [box.x + x * box.width, box.y + y * box.height];
  await page.mouse.move(...at(from));
  await page.mouse.down();
  await page.mouse.move(...at(to), { steps: 3 });
  await page.mouse.up();
}

/** Every number in `text` is within `slack` of that in `expected`, and all else is equal. */
function assertAbout(text, expected, slack) {
  const number = /\d+(\.\d+)?/g;
  assert.equal(text.replace(number, "#"), expected.replace(number, "#"));
  const wanted = expected.match(number);
  assert(
    text.match(number).every((it, at) => Math.abs(it - wanted[at]) <= slack),
    `${text} is not about ${expected}`,
  );
}

test("the sample is filtered, the back ends agree, and the screen shows what is saved", () =>
  visit("", async (page) => {
    await page.getByText("All 1,620,000 bytes agree").waitFor();
    for (const time of await page.locator(".time").allTextContents()) assert.match(time, /^[\d.]+ m?s$/);
    await assertSavesAsCommand(page);
    const shown = async (id) =>
      Buffer.from((await page.locator(id).evaluate((it) => it.toDataURL())).split(",")[1], "base64");
    assertSamePixels(await shown("#after"), await save(page), "after");
    assertSamePixels(await shown("#before"), SAMPLE, "before");
  }));

test("every filter of the catalog can be added, has its keys, and saves as the command does", () =>
  visit("#f=", async (page) => {
    const file = noise(61, 47, RGB);
    await open(page, "noise.png", file);
    await assertSavesAsCommand(page, "noise.png", file);
    for (const { name, keys } of filters()) {
      await button(page, "Add filter").click();
      await page.locator(".choice").getByText(name, { exact: true }).click();
      assert.deepEqual(
        await page.locator(".key .name").allTextContents(),
        keys.map((key) => key.name),
      );
      await assertSavesAsCommand(page, "noise.png", file);
      await button(page, `Remove ${name}`).click();
    }
  }));

test("gray and translucent pictures with awkward names save as the command does", () =>
  visit("#f=gaussian:2,border=zero&f=sharpen:1&ellipse=50x30-9+4&region=9x40+44+0&invert", async (page) => {
    for (const [name, file] of [
      ["-it's $HOME; <b>gray.png", noise(67, 41, GRAY)],
      ["rgb", noise(67, 41, RGB)],
      ["透明 `1`.png", noise(67, 41, RGBA)],
      ["unused key.png", withColorKey(noise(67, 41, RGB))],
    ]) {
      await open(page, name, file);
      await assertSavesAsCommand(page, name, file);
    }
  }));

test("sliders and fields change the chain, which the address and the lines of code follow", () =>
  visit("#f=box:2&f=emboss&region=30x20+5+6&ellipse=8x9-1+2&invert", async (page) => {
    await page.getByRole("slider", { name: "box radius" }).press("ArrowRight");
    assert.match(await flags(page), /^-f box:radius=3 -f emboss /);
    const size = page.getByRole("textbox", { name: "box size" });
    await size.fill("0");
    await size.press("Enter");
    await page.getByText('size cannot be "0"').waitFor();
    await size.fill("4x9");
    await size.press("Enter");
    await page.getByRole("combobox", { name: "emboss direction" }).selectOption("south");
    await button(page, "Move emboss earlier").click();

    await page.waitForURL(/#f=emboss:direction=south&f=box:size=4x9&region=30x20\+5\+6&ellipse=8x9-1\+2&invert$/);
    await page.reload();
    await painted(page);
    const chain = '["emboss:direction=south", "box:size=4x9"]';
    const lines = {
      Python: `result = smalti.apply(image, ${chain}, regions=[(5, 6, 30, 20)], ellipses=[(-1, 2, 8, 9)], invert=True)`,
      Rust: /Engine::new.*/.exec(readFileSync(new URL("rust_line.rs", import.meta.url), "utf8"))[0],
    };
    for (const [name, line] of Object.entries(lines)) {
      await page.getByRole("radio", { name }).check();
      await button(page, "Copy").click();
      await button(page, "Copied").waitFor();
      assert.equal(await page.evaluate(() => navigator.clipboard.readText()), line);
    }

    await page.getByRole("radio", { name: "JS" }).check();
    const result = new Function("apply", "image", `${await code(page)} return result;`)(apply, PNG.sync.read(SAMPLE));
    assert(PNG.sync.read(await save(page)).data.equals(result.data));
  }));

test("the divider, a lens and a region are dragged on the picture", () =>
  visit("#f=light:x=70%,y=50%,radius=20%", async (page) => {
    await dragOn(page, [0.4, 0.5], [0.25, 0.5]);
    assert.equal(await page.locator("#divider").getAttribute("aria-valuenow"), "25");
    await dragOn(page, [0.7, 0.5], [0.8, 0.3]);
    assertAbout(await flags(page), "-f light:x=80%,y=30%,radius=20%", 0.3);
    await dragOn(page, [0.5, 0.9], [0.1, 0.6]);
    await dragOn(page, [0.3, 0.7], [0.6, 0.3]);
    await dragOn(page, [0.8, 0.5], [0.9, 0.6]);
    assertAbout(await flags(page), "-f light:x=80%,y=30%,radius=20% --region 450x240+360+120", 2);
    await assertSavesAsCommand(page);
  }));

test("the keyboard alone adds a filter and a region, moves both, and saves", () =>
  visit("#f=", async (page) => {
    async function tabTo(target) {
      for (let presses = 0; !(await target.evaluate((it) => it === document.activeElement)); presses++) {
        assert(presses < 40, `Tab never reaches ${target}`);
        await page.keyboard.press("Tab");
      }
    }
    async function press(target, ...keys) {
      await tabTo(target);
      for (const key of keys) await page.keyboard.press(key);
    }
    await press(page.locator("#divider"), "End", "ArrowLeft");
    assert.equal(await page.locator("#divider").getAttribute("aria-valuenow"), "98");
    await press(button(page, "Add filter"), "Enter");
    await press(page.getByRole("button", { name: /^magnify/ }), "Enter", "ArrowLeft");
    await press(button(page, "Ellipse"), "Enter", "ArrowRight", "Shift+ArrowDown");
    await press(page.getByLabel("magnify lens"), "ArrowUp");
    assert.equal(await flags(page), "-f magnify:x=49%,y=48.5%,radius=35% --ellipse 360x249+279+180");
    await Promise.all([page.waitForEvent("download"), press(button(page, "Save"), "Enter")]);
  }));

test("a bad address gives a message, as text, and a good one then works", () =>
  visit("#f=gausian", async (page) => {
    await notice(page, 'did you mean "gaussian"');
    for (const [hash, message] of [
      ["#f=box:radius=99999", "radius cannot be"],
      ["#f=<img src=x>", 'cannot read the filter "<img src=x>"'],
      ["#f=box&region=10x10", '"10x10" is not a region'],
      ["#f=box%FF", "damaged % escape"],
      ["#filter=box", "is none of"],
      ["#f=box&invert", "invert needs a region"],
      [`#${"f=box&".repeat(5000)}`, "more than 32 filters"],
    ]) {
      await page.evaluate((it) => location.assign(it), hash);
      await notice(page, message);
    }
    await page.evaluate(() => location.assign("#f=convolve:1 2;3 4,divisor=sum&region=5x5+900+0"));
    await page.locator("#notice").waitFor({ state: "hidden" });
    assert.equal(await flags(page), "-f 'convolve:weights=1 2;3 4,divisor=sum' --region 5x5+900+0");
    await page.getByText("rectangle 1 misses the picture").waitFor();
  }));

test("a bad file gives a message and leaves the picture, and a dropped one opens", () =>
  visit("#f=emboss", async (page) => {
    for (const [name, buffer, message] of [
      ["notes.png", Buffer.from("no picture"), "it is damaged"],
      ["empty.jpg", Buffer.alloc(0), "it is damaged"],
      ["cut.png", SAMPLE.subarray(0, SAMPLE.length / 2), "it is damaged"],
      ["wide.png", noise(16385, 1, GRAY), "it is 16385 × 1, and this page takes up to"],
      ["vast.png", claimingSize(noise(8, 8, GRAY), 9000, 8000), "it is 9000 × 8000, and this page takes up to"],
    ]) {
      await page.locator("#file").setInputFiles({ name, mimeType: "image/png", buffer });
      await notice(page, `Cannot open ${name}: ${message}`);
    }
    await assertSavesAsCommand(page);

    const dataTransfer = await page.evaluateHandle(
      (bytes) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([Uint8Array.from(bytes)], "dropped.png"));
        return transfer;
      },
      [...noise(9, 7, RGB)],
    );
    await page.dispatchEvent("#stage", "drop", { dataTransfer });
    await page.getByText("9 × 7").waitFor();
    assert(await page.locator("#notice").isHidden());
  }));

test("on 12 megapixels the controls answer during a chain of many minutes, which a change then ends", () =>
  visit("#f=", async (page) => {
    await open(page, "large.png", noise(4000, 3000, GRAY));
    const slow = `f=convolve:${Array(63).fill(Array(63).fill(0.1).join(" ")).join(";")}&`;
    await page.evaluate((it) => location.assign(it), `#${slow.repeat(8)}`);
    await page.locator("#stage[aria-busy=true]").waitFor();
    await button(page, "Ellipse").click();
    assert.match(await flags(page), /--ellipse 1600x1200\+1200\+900$/);
    assert.equal(await page.locator("#stage").getAttribute("aria-busy"), "true");

    await page.evaluate(() => location.assign("#f=emboss"));
    await button(page, "Compare with scalar").click();
    await page.getByText("All 36,000,000 bytes agree").waitFor();
  }));

test("nothing sticks out of a phone's or a desktop's width, and a finger moves a lens", async () => {
  const hash = "#f=light:radius=30%&f=convolve&f=extended-box&region=100x100+0+0";
  const fits = (page) =>
    page.evaluate(() => document.documentElement.scrollWidth <= document.documentElement.clientWidth);
  await visit(hash, async (page) => assert(await fits(page)), { viewport: { ...DESKTOP.viewport, width: 900 } });
  await visit(
    hash,
    async (page) => {
      assert(await fits(page));
      const box = await page.getByLabel("light lens").boundingBox();
      const touch = await page.context().newCDPSession(page);
      const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
      await touch.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: [{ x, y }] });
      await touch.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: [{ x, y: y - box.height / 2 }] });
      await touch.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
      await page
        .locator("#code")
        .getByText(/light:y=(19|20)[.\d]*%/)
        .waitFor();
    },
    PHONE,
  );
});
