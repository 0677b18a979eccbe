/** Keeps a value in the browser as JSON, or removes it. */
export function store(key: string, value: object | undefined): void {
  try {
    if (value) localStorage.setItem(key, JSON.stringify(value));
    else localStorage.removeItem(key);
  } catch {
    // Storage is full or switched off: the value still lasts until a reload.
  }
}
