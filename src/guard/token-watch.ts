import { watch } from 'node:fs';
import { TOKEN_FILES } from '../state/token-files.ts';

/** Calls back once after the stored tokens have been replaced. */
export function watchTokens(stateDir: string, onChange: () => void): void {
  let settling: NodeJS.Timeout | undefined;
  try {
    watch(stateDir, { persistent: false }, (_event, file) => {
      if (!Object.values(TOKEN_FILES).includes(file ?? '')) return;
      clearTimeout(settling);
      settling = setTimeout(onChange, 300);
    }).on('error', () => {});
  } catch {
    // The folder could not be made, so it holds no tokens to replace.
  }
}
