import iconv from 'iconv-lite';
import { Refusal } from '../refusal.js';

const MARKS: [hex: string, encoding: string][] = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

const NOT_TEXT: [hex: string, what: string, nextStep: string][] = [
  ['504b0304', 'a workbook or a zip archive', 'Save the sheet as "CSV UTF-8".'],
  ['d0cf11e0', 'an Excel workbook', 'Save the sheet as "CSV UTF-8".'],
  ['1f8b', 'compressed', 'Unpack it first.'],
];

// eslint-disable-next-line no-control-regex
const END_OF_FILE = /\x1a$/;

export interface Bytes {
  /** For messages. */
  name: string;
  read(): AsyncIterable<Buffer> | Iterable<Buffer>;
}

/** The text, without a byte-order mark or the end-of-file mark that DOS tools add. */
export async function* decode(bytes: Bytes, encoding: string): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  for await (const chunk of bytes.read()) yield decoder.write(chunk).replace(END_OF_FILE, '');
  yield decoder.end() ?? '';
}

/** What the bytes show that they are in, or else the encoding `given`. A code page is never guessed. */
export async function encodingOf(bytes: Bytes, given: string | undefined): Promise<string> {
  if (given !== undefined && !iconv.encodingExists(given)) {
    const nextStep = 'Try one such as windows-1252, macroman or shift_jis.';
    throw new Refusal('usage', `--encoding: "${given}" is not known.`, nextStep);
  }
  let start: Buffer = Buffer.alloc(0);
  for await (start of bytes.read()) break;
  const hex = start.toString('hex', 0, 4);
  const [, what, nextStep] = NOT_TEXT.find(([mark]) => hex.startsWith(mark)) ?? [];
  if (what) throw new Refusal('invalid-input', `${bytes.name} is ${what}, not text.`, nextStep);

  const marked = MARKS.find(([mark]) => hex.startsWith(mark))?.[1];
  const encoding = marked ?? given ?? unmarkedUtf16(start) ?? 'utf-8';
  if (/^utf-?8$/i.test(encoding)) await checkUtf8(bytes);
  return encoding;
}

/** Punctuation and Latin letters leave every other byte empty. */
function unmarkedUtf16(start: Buffer): string | undefined {
  const sample = start.subarray(0, 200);
  const isEmptyAt = (parity: number) =>
    sample.filter((byte, offset) => byte === 0 && offset % 2 === parity).length > sample.length / 4;
  if (isEmptyAt(1)) return 'utf-16le';
  return isEmptyAt(0) ? 'utf-16be' : undefined;
}

async function checkUtf8(bytes: Bytes): Promise<void> {
  const strict = new TextDecoder('utf-8', { fatal: true });
  let linesBefore = 0;
  let chunk: Buffer = Buffer.alloc(0);
  try {
    for await (chunk of bytes.read()) {
      linesBefore += strict.decode(chunk, { stream: true }).split('\n').length - 1;
    }
    strict.decode();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw error;
    const good = chunk.toString().split('\uFFFD')[0] ?? '';
    const offset = Buffer.byteLength(good);
    // One letter only, since the word around it may be a password.
    const letter = iconv.decode(chunk.subarray(offset, offset + 1), 'windows-1252');
    throw new Refusal(
      'invalid-input',
      `${bytes.name} is not UTF-8, and does not say which encoding it is in. Read as Windows-1252, line ${linesBefore + good.split('\n').length} has "${letter}".`,
      'If that is right, add --encoding windows-1252. Otherwise name its encoding, or save it as UTF-8.',
    );
  }
}
