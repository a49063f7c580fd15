// The page: opening a file, and keeping the canvas and the panels in step with it.

import wasm from "built/ondelet.wasm";
import { Decoder } from "../src/decoder.js";
import { OndeletFile } from "../src/file.js";
import { sourceOf } from "../src/sources.js";
import { Contrast } from "./contrast.js";
import { factNodes, make, metadataNodes, orientationOf, sizeText, valueText } from "./facts.js";
import { Layout } from "./layout.js";
import { Tiles } from "./tiles.js";
import { View } from "./view.js";
import { Workers } from "./workers.js";

const MEASURE_MS = 200;
const MAX_DAMAGE_LINES = 3;

const element = (id) => document.getElementById(id);
const compiling = WebAssembly.compile(wasm);
const view = new View(element("picture"), refresh);
const contrast = new Contrast(refresh);
/** The file on show. */
let shown = null;
let openings = 0;
let frame = 0;

function say(title, detail) {
  const message = element("message");
  message.hidden = !title;
  message.firstChild.textContent = title;
  message.lastChild.textContent = detail;
}

function addDamage(lines) {
  if (!lines.length) return;
  for (const line of lines) shown.damage.add(line);
  const more = shown.damage.size > MAX_DAMAGE_LINES ? ["…"] : [];
  say("This file is damaged. You see what it still holds.", [...shown.damage].slice(0, MAX_DAMAGE_LINES).concat(more).join("\n"));
}

/** Shows one array of a file. `source` is the file's, if it is open already. */
async function open(input, name, series = 0, source = undefined) {
  const opening = ++openings;
  shown?.workers.stop();
  shown = null;
  say();
  element("name").textContent = name;
  element("progress").style.width = "5%";
  document.title = `${name} – Ondelet`;
  document.body.dataset.state = "opening";
  try {
    source ??= await sourceOf(input);
    const module = await compiling;
    const { info } = await OndeletFile.open(new Decoder(module), source, { series });
    if (opening !== openings) return;
    const choices = Array.from({ length: info.series }, (_, i) => new Option(i ? `Series ${i}` : "The main array"));
    element("series").replaceChildren(...choices);
    element("series").selectedIndex = series;
    element("series").onchange = ({ target }) => open(input, name, target.selectedIndex, source);
    element("series-section").hidden = info.series < 2;
    show(new Workers(module, source, series), source, info);
  } catch (error) {
    if (opening !== openings) return;
    const isNetwork = error instanceof TypeError && typeof input === "string";
    const advice = "The server cannot be reached, or does not let other sites read its files (CORS).";
    say(`${name} cannot be opened.`, isNetwork ? advice : error.message);
    document.body.dataset.state = "empty";
  }
}

function show(workers, source, info) {
  const layout = new Layout(info);
  const tiles = new Tiles(layout, workers, {
    onTiles(damage) {
      addDamage(damage);
      refresh();
    },
    onFailure(error) {
      say("A part of the image cannot be shown.", error.message);
      refresh();
    },
  });
  shown = { source, layout, workers, tiles, position: layout.stack.map(() => 0), damage: new Set(), drawn: [] };
  addDamage(info.damage);
  if (info.shape.includes(0)) say("This array has no samples.", "");

  element("facts").replaceChildren(...factNodes(layout, source.size));
  element("metadata").replaceChildren(...metadataNodes(info.metadata));
  element("metadata-section").hidden = info.metadata.size === 0;
  const sliders = layout.stack.map((length, i) =>
    slider(layout.stack.length > 1 ? `Axis ${layout.stackAxes[i]}` : "Image", length, (entry) => (shown.position[i] = entry)),
  );
  if (info.color === "channels") sliders.push(slider("Channel", layout.channels, (entry) => contrast.showChannel(entry)));
  element("sliders").replaceChildren(...sliders.flat());
  document.body.dataset.state = "busy";
  contrast.reset(layout);
  view.show(layout, orientationOf(info.metadata));
}

function slider(name, length, onInput) {
  if (length < 2) return [];
  const output = make("output", {}, `0 / ${length - 1}`);
  const input = make("input", { type: "range", max: length - 1, value: 0 });
  input.oninput = () => {
    output.textContent = `${input.value} / ${length - 1}`;
    onInput(input.valueAsNumber);
    refresh();
  };
  return [make("label", {}, make("span", {}, name), input, output)];
}

function refresh() {
  frame ||= requestAnimationFrame(() => {
    frame = 0;
    if (shown) render();
  });
}

function render() {
  const { layout, tiles, source } = shown;
  const image = layout.imageAt(shown.position);
  const { area, sample } = view;
  const cells = layout.info.shape.includes(0) ? [] : tiles.want(image, Math.min(view.level, layout.topLevel), area);
  const parts = cells.map((cell) => [cell, tiles.best(cell)]).filter(([, tile]) => tile);
  const isDecoded = tiles.progress === 1;

  const subject = JSON.stringify([image, area, contrast.style.channel, tiles.progress]);
  const isMeasured = subject === shown.measured;
  if (!isMeasured && parts.length && !(performance.now() < shown.measuredAt + MEASURE_MS)) {
    contrast.measure(parts, area);
    // From here on the window stays, so that the images of a stack can be compared.
    if (isDecoded) contrast.isAutomatic = false;
    Object.assign(shown, { measured: subject, measuredAt: performance.now() });
  }

  // The image before stays until there is something of this one, or stepping through a stack would flicker.
  if (parts.length || isDecoded) shown.drawn = parts;
  const isPainted = view.draw(shown.drawn, layout, contrast.style) && (isMeasured || !parts.length);
  if (!isPainted) refresh();

  const tile = sample && tiles.best(layout.cellAt(image, 0, sample.y, sample.x));
  element("position").textContent = sample ? `row ${sample.y}, column ${sample.x}` : "";
  element("value").textContent = tile ? valueText(tile, sample, layout, contrast.style.channel) : "";
  element("traffic").textContent = source.fetched ? `${sizeText(source.fetched)} of ${sizeText(source.size)} fetched` : "";
  element("zoom-actual").textContent = `${Number((100 * view.scale).toPrecision(view.scale < 1 ? 2 : 3))}%`;
  element("progress").style.width = `${5 + 95 * tiles.progress}%`;
  document.body.dataset.state = !isDecoded ? "busy" : isPainted ? "ready" : "painting";
}

function setAddress(url) {
  const page = new URL(location.href);
  page.search = url ? new URLSearchParams({ url }) : "";
  element("url").value = url;
  if (page.protocol.startsWith("http")) history.replaceState(null, "", page);
}

function openAddress(url) {
  setAddress(url);
  open(url, url.split(/[?#]/)[0].split("/").at(-1) || url);
}

function openFile(file) {
  setAddress("");
  open(file, file.name);
}

function stepStack(step) {
  const input = [...element("sliders").querySelectorAll("input")].at(-1);
  input?.stepUp(step);
  input?.oninput();
}

const KEYS = {
  "+": () => view.zoom(Math.SQRT2),
  "=": () => view.zoom(Math.SQRT2),
  "-": () => view.zoom(Math.SQRT1_2),
  0: () => view.fit(),
  1: () => view.zoom(1 / view.scale),
  ArrowLeft: () => view.pan(-0.1, 0),
  ArrowRight: () => view.pan(0.1, 0),
  ArrowUp: () => view.pan(0, -0.1),
  ArrowDown: () => view.pan(0, 0.1),
  ",": () => stepStack(-1),
  ".": () => stepStack(1),
};

for (const [id, key] of Object.entries({ "zoom-in": "+", "zoom-out": "-", "zoom-fit": 0, "zoom-actual": 1 })) {
  element(id).onclick = KEYS[key];
}
onkeydown = (event) => {
  const isTaken = event.target.matches(event.key.startsWith("Arrow") ? "input, select" : "input:not([type=range])");
  if (!shown || isTaken || event.ctrlKey || event.metaKey || event.altKey || !KEYS[event.key]) return;
  event.preventDefault();
  KEYS[event.key]();
};
for (const button of document.querySelectorAll(".choose")) button.onclick = () => element("picker").click();
element("message").onclick = () => say();
element("picker").onchange = ({ target }) => {
  if (target.files.length) openFile(target.files[0]);
  target.value = "";
};
element("address").onsubmit = (event) => {
  event.preventDefault();
  if (element("url").value.trim()) openAddress(element("url").value.trim());
};
ondragover = (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
};
ondragleave = () => document.body.classList.remove("dragging");
ondrop = (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  const link = event.dataTransfer.getData("text/uri-list");
  if (event.dataTransfer.files.length) openFile(event.dataTransfer.files[0]);
  else if (link) openAddress(link);
};

const linked = new URLSearchParams(location.search).get("url");
if (linked) openAddress(linked);
