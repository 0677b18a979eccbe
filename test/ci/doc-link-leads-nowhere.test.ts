import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { packageRoot } from '../../src/system/package.ts';

const prose = (file: string) => readFileSync(file, 'utf8').replace(/^ *```[\s\S]*?^ *```/gm, '');

/** As GitHub makes them. */
function anchors(file: string) {
  return [...prose(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

test('each link in the README and the docs leads to a file and a heading that are there', () => {
  const docs = readdirSync(join(packageRoot, 'docs')).filter((name) => name.endsWith('.md'));
  const links = ['README.md', ...docs.map((name) => `docs/${name}`)].flatMap((page) =>
    [...prose(join(packageRoot, page)).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)].map(
      ([link, path, anchor]) => {
        const file = path ? join(packageRoot, dirname(page), path) : join(packageRoot, page);
        return {
          name: `${page}: ${link}`,
          leads: existsSync(file) && (!anchor || anchors(file).includes(anchor)),
        };
      },
    ),
  );
  expect(links.length).toBeGreaterThan(100);
  expect(links.filter(({ leads }) => !leads).map(({ name }) => name)).toEqual([]);
});
