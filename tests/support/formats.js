// Readers for what the program writes, independent of its own code.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";

/** RFC 4180, as rows of texts. */
export function parseCsv(text) {
  const rows = [[]];
  for (const [, quoted, plain, end] of text.matchAll(/(?:"((?:[^"]|"")*)"|([^",\n]*))(,|\n)/gy)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (end === "\n") rows.push([]);
  }
  return rows.slice(0, -1);
}

/** A table of numbers, by column name. */
export function csvColumns(text) {
  const [names, ...rows] = parseCsv(text);
  return Object.fromEntries(names.map((name, column) => [name, rows.map((row) => Number(row[column]))]));
}

export function npyHeader(bytes) {
  assert.equal(bytes.latin1Slice(0, 8), "\x93NUMPY\x01\x00");
  const start = 10 + bytes.readUInt16LE(8);
  const header = bytes.latin1Slice(10, start);
  assert.equal(start % 64, 0);
  assert.match(header, /^\{'descr': \[.*\], 'fortran_order': False, 'shape': \((\d+,|\d+(, \d+)+)\), \} *\n$/);
  const names = [...header.matchAll(/\('(\w+)', '<f8'\)/g)].map((match) => match[1]);
  return { start, names, shape: /'shape': \((.*?)\)/.exec(header)[1].match(/\d+/g).map(Number) };
}

export function npyColumns(bytes) {
  const { start, names, shape } = npyHeader(bytes);
  const length = shape.reduce((a, b) => a * b);
  assert.equal(bytes.length, start + 8 * names.length * length);
  const column = (c) => Array.from({ length }, (_, row) => bytes.readDoubleLE(start + 8 * (row * names.length + c)));
  return Object.fromEntries(names.map((name, c) => [name, column(c)]));
}

const MESHIO = `
import json, sys, meshio
mesh = meshio.read(sys.argv[1])
json.dump({"points": mesh.points.tolist(), "cells": {block.type: block.data.tolist() for block in mesh.cells},
           "data": {name: values.tolist() for name, values in mesh.point_data.items()},
           "t": float(mesh.field_data["TimeValue"][0])}, sys.stdout)`;

/** A .vtu file as Debian's python3-meshio reads it: {points, cells by type, data by name, t}. */
export function readVtu(path) {
  return JSON.parse(execFileSync("/usr/bin/python3", ["-c", MESHIO, path], { maxBuffer: Infinity }));
}

/** Yields {type, data} from a response of server-sent events. */
export async function* readEvents(response) {
  let pending = "";
  for await (const part of response) {
    const blocks = (pending + part).split("\n\n");
    pending = blocks.pop();
    for (const block of blocks) {
      const match = /^event: (\w+)\ndata: (.*)$/.exec(block);
      if (match) yield { type: match[1], data: JSON.parse(match[2]) };
    }
  }
}
