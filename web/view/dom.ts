/** Text only ever goes in as text, and only when it has changed: most ticks then cost no layout. */

export function byId<Type extends Element = HTMLElement>(id: string): Type {
  return document.getElementById(id) as Element as Type;
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  if (className) element.className = className;
  element.append(...children);
  return element;
}

export function setText(element: Element, text: string): void {
  if (element.textContent !== text) element.textContent = text;
}

export function setData(element: HTMLElement, key: string, value: string): void {
  if (element.dataset[key] !== value) element.dataset[key] = value;
}

export function setShown(element: Element, shown: boolean): void {
  element.toggleAttribute('hidden', !shown);
}

export function setPressed(button: Element, pressed: boolean): void {
  button.setAttribute('aria-pressed', String(pressed));
}

/** Acts as the finger comes down: while a thumb is on a stick, a second finger makes no click. */
export function onPress(button: HTMLElement, action: () => void): void {
  let pointed = false;
  button.addEventListener('pointerdown', (event) => {
    pointed = true;
    if (event.button === 0) action();
  });
  button.addEventListener('click', ({ detail }) => {
    // The keyboard and screen readers click with no pointer.
    if (detail === 0 || !pointed) action();
    pointed = false;
  });
}

export function button(className: string, label: string, action: () => void): HTMLButtonElement {
  const element = make('button', className, label);
  onPress(element, action);
  return element;
}
