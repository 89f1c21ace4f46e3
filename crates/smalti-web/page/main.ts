import { init } from "../js/index.js";
import { fromHash, toHash } from "./address.js";
import { find } from "./dom.js";
import { checkSize } from "./limits.js";
import { complain, dismiss } from "./notice.js";
import { Store, UNCHANGED } from "./recipe.js";
import { Runner } from "./runner.js";
import { resultName } from "./snippets.js";
import { mountChain } from "./views/chain.js";
import { mountCode } from "./views/code.js";
import { download, mountFiles } from "./views/files.js";
import { mountFrames } from "./views/frames.js";
import { Race } from "./views/race.js";
import { mountRegions } from "./views/regions.js";
import { Stage } from "./views/stage.js";
import type { Picture, Size } from "./worker/picture.js";

const WELCOME = "#f=magnify:x=70%,y=42%,radius=24%&f=fragment";
const SAMPLE = "sample.png";

/** The store starts from the address, and from then on each follows the other. */
function storeInAddress(): Store {
  const store = new Store(UNCHANGED);
  function read(): void {
    try {
      store.update(fromHash(location.hash || WELCOME));
      dismiss();
    } catch (error) {
      complain("Cannot use the filters in this address", error);
    }
  }
  read();
  addEventListener("hashchange", read);

  // An address that was refused stays until the next change, so that it can be corrected.
  let written = store.recipe;
  let timer: number | undefined;
  store.watch((recipe) => {
    if (recipe === written) return;
    written = recipe;
    // Browsers limit how often a page may do this.
    clearTimeout(timer);
    timer = setTimeout(() => history.replaceState(null, "", toHash(recipe)), 150);
  });
  return store;
}

function start(): void {
  const store = storeInAddress();
  let picture: Picture | undefined;
  let name = SAMPLE;
  const size = (): Size => picture ?? { width: 900, height: 600 };

  mountChain(store);
  const listRegions = mountRegions(store, size);
  const drawFrames = mountFrames(store, size);
  const writeCode = mountCode(store, () => name);
  const race = new Race();
  const stage = new Stage((time) => picture && race.begin(picture, store.recipe, time));
  function refresh(): void {
    race.cancel();
    if (picture) stage.show(picture, store.recipe);
  }
  store.watch(refresh);

  const opener = new Runner();
  let latest: File | string | undefined;
  async function open(source: File | string): Promise<void> {
    const newName = typeof source === "string" ? SAMPLE : source.name;
    latest = source;
    try {
      if (typeof source !== "string") await checkSize(source);
      if (source !== latest) return;
      picture = await opener.run("open", source);
      opener.close();
    } catch (error) {
      return complain(`Cannot open ${newName}`, error);
    }
    name = newName;
    find("#name").textContent = name;
    find("#size").textContent = `${picture.width} × ${picture.height}`;
    listRegions();
    drawFrames();
    writeCode();
    refresh();
  }
  function openAnother(source: File | string): void {
    dismiss();
    void open(source);
  }
  const sample = new URL(SAMPLE, document.baseURI).href;
  mountFiles(openAnother);
  find("#sample").addEventListener("click", () => openAnother(sample));
  void open(sample);

  const saver = new Runner();
  const save = find("#save");
  save.addEventListener("click", async () => {
    if (!picture || save.ariaBusy === "true") return;
    const target = resultName(name);
    save.ariaBusy = "true";
    try {
      download(await saver.run("save", picture, store.recipe), target);
    } catch (error) {
      complain(`Cannot save ${target}`, error);
    }
    saver.close();
    save.ariaBusy = "false";
  });
}

try {
  await init();
  start();
} catch (error) {
  complain("Cannot start Smalti, which needs a browser with WebAssembly SIMD", error);
}
