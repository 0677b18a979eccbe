import { createInterface } from 'node:readline';

/** One typed line, trimmed. It is empty if the input ends first. */
export async function ask(question: string): Promise<string> {
  process.stdout.write(question);
  const lines = createInterface({ input: process.stdin });
  const { value = '' } = await lines[Symbol.asyncIterator]().next();
  lines.close();
  return String(value).trim();
}
