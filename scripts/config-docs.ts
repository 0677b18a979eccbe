/** The config reference and the JSON Schema, both made from the zod schema. */
import { allowed, entrySchema } from '../src/config/explain.ts';
import { CONFIG_PLACES } from '../src/config/load.ts';
import { type JsonSchema, jsonSchema } from '../src/config/schema.ts';

const INTRODUCTION = `<!-- Written by "npm run docs" from src/config/. -->
# Config reference

The config is one TOML file, and every key is optional. flybridge reads the file given with \`--config\`, or
else the first of ${CONFIG_PLACES.map((place) => `\`${place}\``).join(', ')}.
\`flybridge check\` lists all that is wrong with it, or prints the channels that result. A change takes effect
at the next start.

It may be UTF-8, UTF-16 or Windows-1252, with any line ends. Another code page is read as Windows-1252, which
matters only for letters beyond ASCII outside comments.

A slip whose meaning is plain is read that way, with a warning: missing or curly quotes, \`:\` for \`=\`, \`//\` or \`;\` before a
remark, a fence of backticks, capitals in a key or a choice, \`yes\` and \`no\`, a decimal comma, a number in quotes or with its key's own
unit, and \`GPIO13\`. Up to 200 lines are mended so. Anything else is refused with its line and its cure, which the
service shows [on the page](install.md#the-service).

For completion in an editor that uses Taplo, put [flybridge.schema.json](flybridge.schema.json) beside the file
and start the file with \`#:schema ./flybridge.schema.json\`. A preset's own values come before the defaults
below; [vehicles.md](vehicles.md) lists them.
`;

function properties(node: JsonSchema): [string, JsonSchema][] {
  return Object.entries(node.properties ?? {}) as [string, JsonSchema][];
}

/** The table that a key opens, and its heading, if it is more than a value. */
function innerTable(
  path: string,
  node: JsonSchema,
): [heading: string, path: string, table: JsonSchema] | undefined {
  if (node.properties) return [`[${path}]`, path, node];
  const entry = entrySchema(node);
  if (!entry?.properties) return undefined;
  return node.type === 'array' ? [`[[${path}]]`, path, entry] : [`[${path}.NAME]`, `${path}.NAME`, entry];
}

function section(heading: string, path: string, table: JsonSchema, description = ''): string {
  const rows: string[] = [];
  const inner: string[] = [];
  for (const [key, node] of properties(table)) {
    const opened = innerTable(path ? `${path}.${key}` : key, node);
    const fallback = node.default === undefined ? '' : `\`${JSON.stringify(node.default)}\``;
    if (opened) inner.push(section(`\`${opened[0]}\``, opened[1], opened[2], node.description));
    else rows.push(`| \`${key}\` | ${fallback} | ${allowed(node)} | ${node.description ?? ''} |\n`);
  }
  const keys = `| Key | Default | Allowed | Meaning |\n|---|---|---|---|\n${rows.join('')}`;
  return `\n## ${heading}\n\n${description && `${description}\n\n`}${keys}${inner.join('')}`;
}

export function configDocs(): Record<string, string> {
  const schema = jsonSchema();
  return {
    'docs/config.md': INTRODUCTION + section('Top level', '', schema),
    'docs/flybridge.schema.json': `${JSON.stringify(schema, null, 2)}\n`,
  };
}
