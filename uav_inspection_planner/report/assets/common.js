"use strict";
// Shared by every script of a page. Text from DATA only ever becomes text nodes, never markup.

const DATA = JSON.parse(document.getElementById("data").textContent);
const COLOURS = [
  "#1f6fa8",
  "#d9822b",
  "#2a9070",
  "#9457b0",
  "#c9506e",
  "#1ba0b8",
  "#8a7d26",
  "#5b67c9",
];
const [INK, MUTED, GOOD, WARN, BAD] = ["ink", "muted", "good", "warn", "bad"].map((name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim(),
);

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);

function filled(node, attributes = {}, ...children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

const html = (tag, ...rest) => filled(document.createElement(tag), ...rest);
const svg = (tag, ...rest) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), ...rest);
const swatch = (colour) => html("i", { class: "swatch", style: `color:${colour}` });

/** The largest of 1, 2 or 5 times a power of ten that is at most `most`. */
function roundDown(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * [5, 2, 1].find((factor) => factor * power <= most * (1 + 1e-9));
}

/** Draw now, and again whenever the node's width changes. */
function whenSized(node, draw) {
  let width = node.clientWidth;
  draw();
  addEventListener("resize", () => {
    if (width !== node.clientWidth) draw();
    width = node.clientWidth;
  });
}
