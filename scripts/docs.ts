// Writes the generated pages of docs/.
import { writeFileSync } from 'node:fs';
import { configDocs } from './config-docs.ts';
import { netlinkDocs } from './netlink-docs.ts';

for (const [path, text] of Object.entries({ ...configDocs(), ...netlinkDocs() })) writeFileSync(path, text);
