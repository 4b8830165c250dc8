import { MASK } from '@provisio/store/internal';

const ELLIPSIS = '…';
const SHORTEST_CUT_SECRET = 4;
/** Fewer letters and digits than this turn up in the same order by chance. */
const SHORTEST_OUTLINE = 8;
const ESCAPE_OR_LETTER = /\\u[\da-f]{4}|\\[bfnrt]|%[\da-f]{2}|&#?\w{1,8};|([a-z\d])/gi;

/** Masks these secrets in a message, even where it has escaped them or cut them short. */
export function redact(message: string, secrets: string[]): string {
  const longestFirst = secrets.toSorted((a, b) => b.length - a.length);
  const masked = longestFirst.reduce((text, secret) => text.replaceAll(secret, MASK), message);
  const unescaped = /[\\%&]/.test(masked) ? longestFirst.reduce(maskEscaped, masked) : masked;
  const parts = unescaped.split(ELLIPSIS);
  const isCut = (index: number) => index < parts.length - 1;
  return parts
    .map((part, index) => (isCut(index) ? longestFirst.reduce(maskCut, part) : part))
    .join(ELLIPSIS);
}

/** The letters and digits of a text, less those of its escapes, and where each stands. */
function outlineOf(text: string): { letters: string; positions: number[] } {
  const found = [...text.matchAll(ESCAPE_OR_LETTER)].filter(([, letter]) => letter);
  const letters = found.map(([letter]) => letter).join('');
  return { letters, positions: found.map(({ index }) => index) };
}

/** JSON, URLs and HTML each escape other characters, in many ways, but no letter or digit. */
function maskEscaped(text: string, secret: string): string {
  if (secret.length > text.length || !/[^a-z\d]/i.test(secret)) return text;
  const wanted = outlineOf(secret).letters;
  if (wanted.length < SHORTEST_OUTLINE) return text;
  const { letters, positions } = outlineOf(text);
  let result = '';
  let copiedUpTo = 0;
  for (let at = letters.indexOf(wanted); at >= 0; at = letters.indexOf(wanted, at)) {
    result += text.slice(copiedUpTo, positions[at]) + MASK;
    at += wanted.length;
    copiedUpTo = (positions[at - 1] ?? 0) + 1;
  }
  return result + text.slice(copiedUpTo);
}

/** A long reply is cut short in a message, perhaps in the middle of a secret. */
function maskCut(text: string, secret: string): string {
  const trimmed = text.trimEnd();
  const opening = secret.slice(0, SHORTEST_CUT_SECRET);
  let start = trimmed.indexOf(opening, trimmed.length - secret.length);
  while (start >= 0 && !secret.startsWith(trimmed.slice(start))) {
    start = trimmed.indexOf(opening, start + 1);
  }
  return start < 0 ? text : trimmed.slice(0, start) + MASK;
}
