/** One field of a paragraph in dpkg's format. */
export function controlField(paragraph: string, name: string): string | undefined {
  return new RegExp(`^${name}: *(.*)`, 'm').exec(paragraph)?.[1];
}
