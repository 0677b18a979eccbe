// Writes the generated pages of docs/.
import { writeFileSync } from 'node:fs';
import { configDocs } from './config-docs.ts';

for (const [path, text] of Object.entries(configDocs())) writeFileSync(path, text);
