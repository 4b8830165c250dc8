// Output is built from spans, and every span is made printable as it is written. So the only
// control codes that reach a terminal are the colours added here.
import picocolors from 'picocolors';

export type Tone = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';
export type Span = string | { text: string; tone: Tone };
export type Line = Span[];

const toned = (tone: Tone) => (text: string) => ({ text, tone });
export const bold = toned('bold');
export const dim = toned('dim');
export const red = toned('red');
export const green = toned('green');
export const yellow = toned('yellow');
export const cyan = toned('cyan');

const colours = picocolors.createColors(true);

/** Control codes, line breaks, and the marks that reorder text. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const SHORT_ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** Spells out whatever a terminal would act on, as JSON would. */
export function printable(text: string): string {
  return text.replace(
    UNPRINTABLE,
    (code) => SHORT_ESCAPES[code] ?? `\\u${code.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** A line as it reads, without colour. */
export function textOf(line: Line): string {
  return printable(line.map((span) => (typeof span === 'string' ? span : span.text)).join(''));
}

export function formatLine(line: Line, inColour: boolean): string {
  const spans = line.map((span) => {
    if (typeof span === 'string') return printable(span);
    const text = printable(span.text);
    return inColour && text.trim() !== '' ? colours[span.tone](text) : text;
  });
  return spans.join('').trimEnd();
}
