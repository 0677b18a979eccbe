/** TOML as people type it. A line that does not parse is read as it was plainly meant, or refused with its cure. */
import { parse as parseToml, TomlError } from 'smol-toml';
import type { Table } from '../../protocol/tables.ts';
import { printable } from '../../system/text.ts';
import { ConfigError } from '../error.ts';
import { withoutSecrets } from '../hide-secrets.ts';
import { keyLines } from './lines.ts';

const MAX_MENDS = 200;
const QUOTED = /("(?:[^"\\]|\\.)*"|'[^']*')/;
const ASSIGNMENT = /^(\s*[\p{L}\p{N}_.\s"-]+=\s*)(.*?)(\s*(?:#.*)?)$/u;

function outsideQuotes(line: string, edit: (text: string) => string): string {
  return line
    .split(QUOTED)
    .map((part, i) => (i % 2 ? part : edit(part)))
    .join('');
}

/** The schema then decides what the text means, since `off` may be a choice or a no. */
function quoteBareValue(line: string): string {
  const [, head = '', value = '', tail = ''] = ASSIGNMENT.exec(line) ?? [];
  // A # with no space before it may be part of a password, and no comment.
  if (value === '' || tail.startsWith('#')) return line;
  if (/^[[{]/.test(value)) {
    const bareWord = /(?<=[[,=]\s*)(?!true\b|false\b)([A-Za-z]\w*)(?=\s*[,\]}])/g;
    return head + outsideQuotes(value, (text) => text.replace(bareWord, '"$1"')) + tail;
  }
  const [, word] = /^["']?([^"'=\\]+?)["']?$/.exec(value) ?? [];
  return word === undefined ? line : `${head}"${word}"${tail}`;
}

/** The first that changes the line is taken. No warning repeats the line, which may hold a password. */
const MENDS: [cure: string, mend: (line: string) => string][] = [
  ['Remove the ``` lines.', (line) => (/^\s*```\w*\s*$/.test(line) ? '' : line)],
  ['Comments start with #.', (line) => line.replace(/^(\s*)(\/\/|;|--|\/\*.*\*\/\s*$)/, '$1#')],
  [
    'Type it again: it holds a special space or sign.',
    (line) =>
      line
        .replace(/[\u200b-\u200f\u2060\ufeff]/g, '')
        .replace(/[\u2212\u2013]/g, '-')
        .replace(/[\u00a0\u2000-\u200a\u202f\u3000\uff01-\uff5e]/g, (sign) => sign.normalize('NFKC')),
  ],
  ['Use straight quotes (") in place of curly ones.', (line) => line.replace(/[“”„‘’«»]/g, '"')],
  [
    'Use = between a key and its value.',
    (line) => line.replace(/^(\s*[\w.-]+)\s*(:=|==|:)\s*(?=\S)/, '$1 = '),
  ],
  ['Comments start with #.', (line) => outsideQuotes(line, (text) => text.replace(/\s(\/\/|;\s)/, ' # '))],
  [
    'Leave out the sign at its end.',
    (line) => (/=[^[{]*$/.test(line) ? line.replace(/\s*[;,]\s*$/, '') : line),
  ],
  ['Close the [ with a ].', (line) => line.replace(/^(\s*\[[\w.-]+)\s*$/, '$1]')],
  ['', quoteBareValue],
];

const OTHER_FORMATS: [start: RegExp, advice: string][] = [
  [
    /^\{\\rtf/,
    'this is rich text, not plain text. In TextEdit choose Format > Make Plain Text, and save it again.',
  ],
  [/^PK.{2}/s, "this is a word processor's document. Save it as plain text."],
  [/^\s*<(!doctype|html)/i, 'this is a web page. Save the raw text of the config.'],
  [/^\s*\{\s*"/, 'this is JSON. Write TOML, such as preset = "car".'],
  [/^\0/, 'it holds only zeros, as a power cut can leave a file. Write it again.'],
];

function advice(lines: readonly string[], at: number, why: string): string {
  const line = lines[at] ?? '';
  const places = keyLines(lines);
  const own = places.find((place) => place.line === at + 1);
  const first = places.find(({ path }) => path === own?.path);
  if (first && first !== own) {
    const cure = line.trimStart().startsWith('[') ? 'put these keys there' : 'keep one of the two';
    return `${own?.path} is already on line ${first.line}: ${cure}`;
  }
  if (/=\s*(#.*)?$/.test(line)) return 'the value is missing. Give one, or put # before the line';
  if (/^\s*\[/.test(line)) return `${why}. A table starts like [channels.steering], alone on its line`;
  if (!line.includes('=')) return `${why}. Write key = value, or put # before a remark`;
  return `${why}. Text goes in straight quotes, and each key on a line of its own`;
}

export interface ReadText {
  raw: Table;
  warnings: string[];
  /** The lines whose value had no quotes. Whether it needs any depends on its key. */
  bare: number[];
}

export function readToml(text: string, source: string): ReadText {
  const [, other] = OTHER_FORMATS.find(([start]) => start.test(text)) ?? [];
  const typed = text.split('\n');
  const lines = [...typed];
  const read: Omit<ReadText, 'raw'> = { warnings: [], bare: [] };
  for (let mends = 0; ; mends++) {
    try {
      return { raw: parseToml(lines.join('\n')), ...read };
    } catch (error) {
      if (!(error instanceof TomlError)) throw error;
      if (other) throw new ConfigError(`${source}: ${other}`, [{ message: other }]);
      const at = error.line - 1;
      const line = lines[at] ?? '';
      const why = error.message.split('\n')[0]?.replace('Invalid TOML document: ', '') ?? '';
      const [cure, mend] =
        (mends < MAX_MENDS &&
          line.length < 1000 &&
          !why.includes('redefine') &&
          MENDS.find(([, edit]) => edit(line) !== line)) ||
        [];
      if (!mend) {
        const [message, shown] = [advice(lines, at, why), (typed[at] ?? '').slice(0, 100).trim()];
        throw new ConfigError(
          printable(
            `${source}: line ${error.line}, column ${error.column}: ${message}: ${withoutSecrets(shown)}`,
          ),
          [{ line: error.line, text: shown, message: `${message}.` }],
        );
      }
      lines[at] = mend(line);
      if (cure) read.warnings.push(`line ${error.line}: is not TOML, but its meaning is plain. ${cure}`);
      else read.bare.push(error.line);
    }
  }
}
