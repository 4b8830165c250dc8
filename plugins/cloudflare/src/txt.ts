const STRING_BYTES = 255;
const QUOTED = /"((?:[^"\\]|\\.)*)"/gs;

function escapeByte(byte: number): string {
  const character = String.fromCharCode(byte);
  if (character === '"' || character === '\\') return `\\${character}`;
  return character >= ' ' && character <= '~' ? character : `\\${String(byte).padStart(3, '0')}`;
}

/** Text as a zone file writes it: quoted strings of at most 255 bytes each (RFC 1035, 5.1). */
export function quoteTxt(text: string): string {
  const bytes = Buffer.from(text);
  const strings: string[] = [];
  for (let start = 0; start < bytes.length; start += STRING_BYTES) {
    const escaped = Array.from(bytes.subarray(start, start + STRING_BYTES), escapeByte);
    strings.push(`"${escaped.join('')}"`);
  }
  return strings.join(' ');
}

/** The text that TXT content stands for, however it was split and escaped. */
export function unquoteTxt(content: string): string {
  if (!content.includes('"') || content.replace(QUOTED, '').trim() !== '') return content;
  // One character a byte, because an escape or a split may fall inside a UTF-8 sequence.
  const bytes = Array.from(Buffer.from(content).toString('latin1').matchAll(QUOTED))
    .map(([, inner = '']) =>
      inner.replace(/\\(\d{3}|.)/gs, (_, escaped: string) =>
        escaped.length === 3 ? String.fromCharCode(Number(escaped)) : escaped,
      ),
    )
    .join('');
  return Buffer.from(bytes, 'latin1').toString();
}
