import { h } from "./dom.js";

/**
 * Only letters and digits of a user's text reach a file name.
 * @param {string} text
 */
function fileStem(text) {
  const words = text.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["fluxlab"];
  return [...words.join("-")].slice(0, 80).join("");
}

/** @param {string} title @param {string} extension @param {Blob} content */
export function download(title, extension, content) {
  const href = URL.createObjectURL(content);
  h("a", { href, download: `${fileStem(title)}.${extension}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
