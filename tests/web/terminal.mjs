// The page's terminal, without a browser, beside xterm.js.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import process from "node:process";
import test from "node:test";
import xterm from "@xterm/headless";
import { Decoder } from "../../runtime-js/terminal/decoder.js";
import { Parser } from "../../runtime-js/terminal/parser.js";
import { COLUMNS, ROWS, Screen } from "../../runtime-js/terminal/screen.js";
import { TRUE_COLOUR } from "../../runtime-js/terminal/style.js";

const encode = (text) => new TextEncoder().encode(text);

function randomFrom(seed) {
  return (bound) => Math.floor(((seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32) * bound);
}

function screenAfter(bytes, random = () => 0) {
  const [screen, decoder] = [new Screen(), new Decoder()];
  const parser = new Parser(screen);
  for (let start = 0; start < bytes.length; ) parser.write(decoder.decode(bytes.subarray(start, (start += 1 + random(12)))));
  parser.write(decoder.flush());
  return screen;
}

const textOf = (screen) => screen.rows.map((row) => Array.from(row.characters, (character) => character ?? " ").join("")).join("\n");

// A blank's background is left out: erasing in a colour paints only 80 columns of the page.
const describe = (column, character, look) => (character?.trim() ? `${column} ${character} ${look.map((part) => part ?? "")};` : "");

function ourRows(screen) {
  const cell = (row) => (character, column) => {
    const { bold, reverse, ink, paper } = row.styles[column] ?? {};
    return describe(column, character, [!!bold, !!reverse, ink, paper]);
  };
  return screen.rows.map((row) => row.characters.map(cell(row)).join(""));
}

function theirRows(buffer) {
  const [rows, cell] = [[], buffer.getNullCell()];
  const colour = (isDefault, isRgb, value) => (isDefault ? undefined : value + (isRgb ? TRUE_COLOUR : 0));
  for (let index = 0; index < buffer.length; index++) {
    const line = buffer.getLine(index);
    rows.push("");
    for (let column = 0, end = line.translateToString(true) ? COLUMNS : 0; column < end; column++) {
      if (!line.getCell(column, cell).getCode()) continue;
      const ink = colour(cell.isFgDefault(), cell.isFgRGB(), cell.getFgColor());
      const paper = colour(cell.isBgDefault(), cell.isBgRGB(), cell.getBgColor());
      rows[index] += describe(column, cell.getChars(), [!!cell.isBold(), !!cell.isInverse(), ink, paper]);
    }
  }
  return rows;
}

async function expectAgreement(bytes, seed) {
  const theirs = new xterm.Terminal({ rows: ROWS, cols: COLUMNS, convertEol: true, allowProposedApi: true, logLevel: "off" });
  await new Promise((resolve) => theirs.write(bytes, resolve));
  const [screen, buffer] = [screenAfter(bytes, randomFrom(seed)), theirs.buffer.active];
  const shown = (rows) => rows.join("\n").trimEnd().split("\n");
  const context = `seed ${seed}: ${JSON.stringify(new TextDecoder().decode(bytes.slice(0, 2000)))}`;
  assert.deepEqual(shown(ourRows(screen)), shown(theirRows(buffer)), context);
  assert.deepEqual([screen.row, screen.column], [buffer.cursorY, buffer.cursorX], context);
}

function randomPiece(random) {
  const pick = (choices) => choices[random(choices.length)];
  const count = () => pick(["", 0, 1, random(6), random(6), random(40), random(120), 997 + random(5), 99999999999]);
  const attribute = () =>
    pick(["", 0, 1, 22, 7, 27, 39, 49, 4, 30 + random(8), 40 + random(8), 90 + random(8), 100 + random(8)].concat(
      `${pick([38, 48])};5;${random(256)}`,
      `${pick([38, 48])};2;${random(256)};${random(256)};${random(256)}`,
      `${pick([38, 48])}:2::${random(256)}:${random(256)}:${random(256)}`,
    ));
  return pick([
    () => pick(["word ", "x", "Zoë", "→─█", "漢字", "<b>", "0123456789"]),
    () => pick(["word ", "abcdefghijklmnopqrstuvwxyz"]),
    () => pick(["\n", "\r", "\b", "\t", "\x07", "\0", "\x7f", "\r\n"]),
    () => `\x1b[${count()}${pick([..."ABCDEFG`adeX"])}`,
    () => `\x1b[${count()};${count()}${pick("Hf")}`,
    () => `\x1b[${pick(["", 0, 1, 2])}${pick("KKKJ")}`,
    () => `\x1b[${attribute()};${attribute()}m`,
    () => pick(["\x1b7", "\x1b8", "\x1b[s", "\x1b[u", "\x1bD", "\x1bE", "\x1bM"]),
    () => pick(["\x1b[?25l", "\x1b[>4;2m", "\x1b[2 q", "\x1b(B", "\x1b=", "\x1b[12\x18", "\x1b[3\x1b[m", "\x1b[1\rC"]),
    () => pick(["\x1b]0;title\x07", "\x1b]8;;link\x1b\\", "\x1bPqdata\x1b\\", "\x1b_note\x1b\\"]),
  ])();
}

test("random sequences, split anywhere, give xterm's screen", async () => {
  for (let seed = 1; seed <= 300; seed++) {
    const random = randomFrom(seed);
    await expectAgreement(encode(Array.from({ length: 2 + (seed >> 1) }, () => randomPiece(random)).join("")), seed);
  }
});

test("whole programs give xterm's screen", async () => {
  const game = new URL("../../examples/2048.sful", import.meta.url).pathname;
  await expectAgreement(execFileSync(process.env.BFXC, ["--run", game], { input: "ADBC".repeat(20) }), 1);
  // OUTPUTS names more recorded outputs, such as that of Hanoi.b in the public corpus.
  for (const path of process.env.OUTPUTS?.split(":").filter(existsSync) ?? []) await expectAgreement(readFileSync(path), 1);
});

test("bytes that are no UTF-8 show as Latin-1", () => {
  const bytes = Uint8Array.of(0xe9, 0x41, 0xc3, 0xa9, 0xe2, 0x86, 0x42, 0xed, 0xa0, 0xbf, 0xf0, 0x9f, 0x98, 0x80, 0xff, 0xc3);
  assert.equal(textOf(screenAfter(bytes)), "éAéâ\x86Bí\xa0¿😀ÿÃ");
});

test("endless sequences and endless output take bounded room", () => {
  const screen = new Screen();
  const parser = new Parser(screen);
  for (const [start, filler, end] of [["\x1b[", "1;", "m"], ["\x1b]", "ab", "\x07"], ["\x1b", "  ", "x"], ["e", "\u0301", ""]]) {
    parser.write(start + filler.repeat(100_000));
    assert.ok(parser.held.length <= 256);
    parser.write(end);
  }
  assert.equal(textOf(screen), `e${"\u0301".repeat(15)}`);
  parser.write(`${"\x1b[999999999Cx\n".repeat(1000)}end`);
  assert.ok(screen.trim());
  assert.ok(textOf(screen).length < 310_000 && textOf(screen).endsWith("x\nend"));
});
