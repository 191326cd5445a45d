// Adds a wipe between the golden and the new picture, and a zoom under each picture that follows the pointer.
"use strict";

/** Pixels across a zoom, and how large each is drawn. */
const SPAN = 31, SCALE = 10;

/**
 * @param {Element} parent
 * @param {string} tag
 * @param {object} properties
 * @returns {any}
 */
function add(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

/**
 * @param {HTMLImageElement} image
 * @returns {(x: number, y: number) => void} Shows the pixels round a place.
 */
function addZoom(image) {
  const canvas = add(image.parentElement, "canvas", { className: "zoom", width: SPAN * SCALE, height: 15 * SCALE });
  const readout = add(image.parentElement, "output", {});
  const context = canvas.getContext("2d", { willReadFrequently: true });
  return (x, y) => {
    context.imageSmoothingEnabled = false;
    context.clearRect(0, 0, canvas.width, canvas.height);
    context.drawImage(image, x - 15, y - 7, SPAN, 15, 0, 0, canvas.width, canvas.height);
    const [red, green, blue] = context.getImageData(canvas.width / 2, canvas.height / 2, 1, 1).data;
    readout.textContent = `(${x}, ${y}): ${red} ${green} ${blue}`;
    context.strokeStyle = "#fff";
    context.strokeRect(15 * SCALE - 0.5, 7 * SCALE - 0.5, SCALE + 1, SCALE + 1);
  };
}

/**
 * @param {Element} pictures
 * @param {HTMLImageElement} golden
 * @param {HTMLImageElement} fresh
 * @returns {HTMLCanvasElement}
 */
function addWipe(pictures, golden, fresh) {
  const figure = add(pictures, "figure", {});
  add(figure, "figcaption", { textContent: "golden | new" });
  const [width, height] = [fresh.naturalWidth, fresh.naturalHeight];
  const canvas = add(figure, "canvas", { className: "wipe", width, height });
  const slider = add(figure, "input", { type: "range", max: width, value: width / 2, ariaLabel: "wipe" });
  const context = canvas.getContext("2d");
  slider.oninput = () => {
    const cut = Number(slider.value);
    context.drawImage(fresh, 0, 0);
    context.drawImage(golden, 0, 0, cut, height, 0, 0, cut, height);
    context.fillStyle = "#fff";
    context.fillRect(cut, 0, Math.ceil(width / 400), height);
  };
  slider.oninput();
  return canvas;
}

/**
 * @param {HTMLImageElement} difference
 * @returns {[number, number]} The first pixel that differs, or else the middle.
 */
function firstDifference(difference) {
  const [width, height] = [difference.naturalWidth, difference.naturalHeight];
  const context = new OffscreenCanvas(width, height).getContext("2d");
  context.drawImage(difference, 0, 0);
  const bytes = context.getImageData(0, 0, width, height).data;
  for (let at = 0; at < width * height; at++) {
    if (bytes[4 * at] === 255 && bytes[4 * at + 1] === 0) return [at % width, Math.floor(at / width)];
  }
  return [width >> 1, height >> 1];
}

addEventListener("load", () => {
  for (const pictures of document.querySelectorAll(".pictures:has(img)")) {
    const images = [...pictures.querySelectorAll("img")];
    const zooms = images.map(addZoom), last = images[images.length - 1];
    const wipes = images.length === 3 ? [addWipe(pictures, images[0], images[1])] : [];
    for (const view of [...images, ...wipes]) {
      view.onpointermove = (event) => {
        const scale = (view.naturalWidth ?? view.width) / view.clientWidth;
        zooms.forEach((show) => show(Math.floor(event.offsetX * scale), Math.floor(event.offsetY * scale)));
      };
    }
    const start = firstDifference(last);
    zooms.forEach((show) => show(...start));
  }
});
