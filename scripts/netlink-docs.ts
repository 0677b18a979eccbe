/** The wire reference, made from the layouts that the encoder and the decoder use. */
import { CN_MSG, NLMSGHDR } from '../src/system/netlink/connector.ts';
import { type Constants, FIELD_BYTES, type Layout } from '../src/system/netlink/layout.ts';
import * as proc from '../src/system/netlink/proc.ts';
import { encodeW1, W1_CMD, W1_COMMANDS, W1_MSG, W1_TYPES, type W1Request } from '../src/system/netlink/w1.ts';
import { convertAll, listMasters, listSlaves, readScratchpad } from '../src/system/w1/requests.ts';

function table(heads: string[], rows: (string | number)[][]): string {
  return [heads, heads.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

function struct({ name, bytes, fields }: Layout): string {
  let end = 0;
  const rows = Object.entries(fields).map(([field, [type, meaning]]) => {
    end += FIELD_BYTES[type];
    return [end - FIELD_BYTES[type], type, `\`${field}\``, meaning];
  });
  return `### ${name} (${bytes} bytes)\n\n${table(['Offset', 'Type', 'Field', 'Meaning'], rows)}`;
}

function constants(title: string, list: Constants): string {
  const number = (value: number): string => (value < 10 ? String(value) : `0x${value.toString(16)}`);
  const rows = Object.entries(list).map(([name, [value, meaning]]) => [
    number(value),
    `\`${name}\``,
    meaning,
  ]);
  return `### ${title}\n\n${table(['Value', 'Name', 'Meaning'], rows)}`;
}

function example(what: string, request: W1Request): string {
  return `# ${what}\n${encodeW1(1, request).toString('hex')}`;
}

function page(): string {
  return `<!-- Written by "npm run docs" from src/system/netlink/. -->
# Netlink wire reference

What flybridge exchanges with the kernel connector, \`socket(AF_NETLINK, SOCK_DGRAM, 11)\`. The names are those
that \`flybridge monitor\` prints; [sensors.md](sensors.md) tells how to use it. Numbers are little-endian.

## The envelope

A datagram holds one or more \`nlmsghdr\`, each padded to 4 bytes, and each of those one or more \`cn_msg\`.
Nothing inside is padded. A datagram counts only if it is whole and the sender's port is 0, the kernel's.

${struct(NLMSGHDR)}

${struct(CN_MSG)}

## 1-Wire

- Events go to group 3, which is bit mask 4. Joining it takes CAP_NET_ADMIN. They carry no readings, and devices
  that are there already send none: subscribe, then list.
- Requests take no privilege. Each command gets a status reply, after a data reply if it has data.
- There is no answer at all before the \`wire\` module is loaded, or when \`cn_msg.len\` counts a command that
  \`w1_netlink_msg.len\` does not.
- Use one socket for events and another for requests. The kernel waits for room for a reply, even on a
  non-blocking socket, so \`list_masters\` on a socket that events have filled never returns from \`send()\`.

${struct(W1_MSG)}

${struct(W1_CMD)}

${constants('Message types', W1_TYPES)}

${constants('Commands', W1_COMMANDS)}

### The requests that flybridge sends

\`flybridge monitor --from FILE\` decodes this block as it stands.

\`\`\`
${example('List the masters', listMasters())}
${example('List the slaves of master 1', listSlaves(1))}
${example('Reset, Skip ROM, Convert T on master 1', convertAll(1))}
${example('Read the scratchpad of 28-0316a2794aff', readScratchpad('28-0316a2794aff'))}
\`\`\`

## Processes

Events go to group 1 once a listener has asked for them. Before Linux 6.6 that takes CAP_NET_ADMIN.
\`proc_event\` is followed by the struct of its type.

${[proc.PROC_REQUEST, proc.PROC_EVENT].map(struct).join('\n\n')}

${constants('Event types', proc.PROC_TYPES)}

${[proc.PROC_ACK, proc.PROC_FORK, proc.PROC_SUBJECT, proc.PROC_EXIT].map(struct).join('\n\n')}

## Uevents

Netlink protocol 15, group 1, with no privilege and no header: \`ACTION@PATH\`, then \`KEY=VALUE\` lines, each ended
by NUL. A new master or slave sends \`add\` with \`SUBSYSTEM=w1\`. Neither sends \`remove\`; only a thermometer's
\`hwmon\` child does.
`;
}

export function netlinkDocs(): Record<string, string> {
  return { 'docs/netlink.md': page() };
}
