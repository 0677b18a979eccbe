/** A tap on the page's data channel: it records, cuts and adds messages. */
import type { Page } from 'playwright-core';

/** A tick that no real one overtakes. */
export const LATER = 1e12;

export const TAP = `
  window.cut = { out: false, in: false };
  window.lastFrame = {};
  window.acked = 0;
  window.stopsSent = [];
  const { createDataChannel } = RTCPeerConnection.prototype;
  RTCPeerConnection.prototype.createDataChannel = function (...args) {
    const channel = createDataChannel.apply(this, args);
    let stops = 0;
    channel.send = (text) => {
      const [seq, , patch] = text.startsWith('[') ? JSON.parse(text) : [lastFrame.seq];
      const frame = { ...lastFrame, seq, ...patch };
      for (const table of ['axes', 'presses']) {
        const entries = Object.entries({ ...lastFrame[table], ...patch?.[table] });
        frame[table] = Object.fromEntries(entries.filter(([, value]) => value !== null));
      }
      lastFrame = Object.fromEntries(Object.entries(frame).filter(([, value]) => value !== null));
      if (cut.out) return;
      if (frame.stop > stops) stopsSent.push(frame.why);
      stops = frame.stop ?? stops;
      RTCDataChannel.prototype.send.call(channel, text);
    };
    channel.addEventListener('message', (event) => {
      if (cut.in) event.stopImmediatePropagation();
      else acked = JSON.parse(event.data)[1] ?? acked;
    });
    window.channel = channel;
    return channel;
  };
  window.tell = (message) => channel.onmessage({ data: JSON.stringify(message) });`;

export function cutLink(page: Page, cut: { out?: boolean; in?: boolean }) {
  return page.evaluate(`cut = ${JSON.stringify(cut)}`);
}

/** The cause of each stop that has left the page. */
export function stopsSent(page: Page) {
  return page.evaluate('stopsSent');
}

/** Waits until the agent has had everything that the page has done so far, and for ten frames more. */
export async function settle(page: Page) {
  const seq = await page.evaluate('lastFrame.seq + 10');
  await page.waitForFunction((wanted) => (window as any).acked >= wanted, seq);
}
