// Finds rows by their texts, the best match first, whatever the case, the accents and the punctuation.
"use strict";

const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i", ς: "σ", "’": "'" };
const RANKS = { same: 0, exact: 1, bareExact: 2, prefix: 3, barePrefix: 4, wordStart: 5, inside: 6, bareInside: 7 };

function folded(text) {
  const lower = text.toLowerCase();
  if (!/[^!-~]/.test(lower)) return lower;
  return lower
    .normalize("NFKD")
    .replace(/\p{Mn}/gu, "")
    .replace(/[ßæœøłđıς’]/g, (letter) => PLAIN_LETTERS[letter])
    .replace(/\s+/g, " ")
    .trim();
}

const bare = (text) => text.replace(/[^\p{L}\p{N}]/gu, "");

function startsWord(text, word) {
  for (let at = text.indexOf(word); at >= 0; at = text.indexOf(word, at + 1)) {
    if (!at || !bare(text[at - 1])) return true;
  }
  return false;
}

class TextIndex {
  // Each of the `columns` has a text or null for every row, and of equal matches the earlier column's wins.
  // `asides` has one more text for every row, such as its figures, in which a match ranks low.
  constructor(columns, asides = []) {
    this.columns = columns.map((given) => {
      const texts = given.map((text) => folded(text ?? ""));
      return { given, texts, bares: texts.map(bare) };
    });
    this.asides = asides.map(folded);
  }

  // The { row, rank } of each match. With nothing sought, that is every row.
  find(sought) {
    const { columns, asides } = this;
    const whole = folded(sought);
    const [words, letters] = [whole.split(" "), bare(whole)];
    const rows = [...columns[0].texts.keys()];
    if (!whole) return rows.map((row) => ({ row, rank: RANKS.inside }));

    function rankIn({ given, texts, bares }, row) {
      const [at, bareAt] = [texts[row].indexOf(whole), letters ? bares[row].indexOf(letters) : -1];
      if (!at && texts[row] === whole) return given[row] === sought ? RANKS.same : RANKS.exact;
      if (!bareAt && bares[row] === letters) return RANKS.bareExact;
      if (!at || !bareAt) return at ? RANKS.barePrefix : RANKS.prefix;
      if (at > 0) return startsWord(texts[row], whole) ? RANKS.wordStart : RANKS.inside;
      return bareAt > 0 ? RANKS.bareInside : Infinity;
    }

    // The words may be in any order, and in different columns.
    function rankOfWords(row) {
      const has = (word) => columns.some(({ texts }) => texts[row].includes(word));
      if (!words.every((word) => has(word) || asides[row]?.includes(word))) return Infinity;
      return words.every((word) => columns.some(({ texts }) => startsWord(texts[row], word))) ? RANKS.wordStart : RANKS.inside;
    }

    // The first part of a code, such as "39-", asks for the codes that start so.
    const starting = /\d[-./:_]$/.test(whole) ? rows.filter((row) => columns.some(({ texts }) => texts[row].startsWith(whole))) : [];
    const found = [];
    for (const row of starting.length ? starting : rows) {
      let [rank, column] = [Infinity, 0];
      for (let at = 0; at < columns.length; at++) {
        const own = rankIn(columns[at], row);
        if (own < rank) [rank, column] = [own, at];
      }
      const loose = rank > RANKS.wordStart ? rankOfWords(row) : Infinity;
      if (loose < rank) [rank, column] = [loose, columns.length];
      if (rank < Infinity) found.push({ row, rank, column });
    }
    return found.sort((one, other) => one.rank - other.rank || one.column - other.column);
  }
}
