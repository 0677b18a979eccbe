import * as z from 'zod';
import type { Problem } from '../problem.ts';

const HOST = String.raw`([^\s/@#?]+@)?([\w.-]+|\[[\da-fA-F:.]+\])(:\d{1,5})?`;
const login = z.string().min(1).max(256);

export const remoteSchema = z
  .strictObject({
    broker: z
      .string()
      .max(512)
      .regex(new RegExp(`^mqtts?://${HOST}/?$`))
      .meta({ title: 'a URL such as "mqtts://broker.example.org:8883", or mqtt:// for no TLS' })
      .describe("The vehicle's way to the broker."),
    username: login.optional().describe("The vehicle's login there."),
    password: login.optional().describe('Its password.'),
    ca: z
      .string()
      .min(1)
      .meta({ title: 'a path' })
      .optional()
      .describe(
        "A PEM file with the private CA that signed the broker's certificate. Only that one is then trusted.",
      ),
    page_broker: z
      .string()
      .max(512)
      .regex(new RegExp(String.raw`^wss?://${HOST}(/[^\s#]*)?$`))
      .meta({ title: 'a URL such as "wss://broker.example.org:8884", or ws:// for no TLS' })
      .describe("The browser's way to the same broker. Many brokers want `/mqtt` at its end."),
    page_username: login.optional().describe("The browser's login there. It is part of each remote link."),
    page_password: login.optional().describe('Its password. It is part of each remote link too.'),
    page_url: z
      .string()
      .max(512)
      .regex(/^(https?:\/\/[^\s/#]|file:\/\/)[^\s#]*$/)
      .meta({ title: 'a URL such as "https://example.org/flybridge.html"' })
      .optional()
      .describe('Where you have put the file that `flybridge page` writes. The remote link starts with it.'),
    name: z
      .string()
      .min(1)
      .max(40)
      .optional()
      .describe("What the page's list calls this vehicle. The host name by default."),
  })
  .describe('Reaches the vehicle through an MQTT broker, as on 4G. See [network.md](network.md#over-4g).');

export type Remote = z.output<typeof remoteSchema>;

export interface BrokerLogin {
  /** With no login in it. */
  url: URL;
  user: string | undefined;
  password: string | undefined;
}

function decoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    return text;
  }
}

/** A provider may hand out a URL with the login in it. */
export function loginOf(remote: Remote, who: 'vehicle' | 'page'): BrokerLogin {
  const [address, user, password] =
    who === 'vehicle'
      ? [remote.broker, remote.username, remote.password]
      : [remote.page_broker, remote.page_username, remote.page_password];
  const url = new URL(address);
  const found = { url, user: user ?? decoded(url.username), password: password ?? decoded(url.password) };
  url.username = '';
  url.password = '';
  return found;
}

export function* checkRemote(remote: Remote | undefined): Generator<Problem> {
  if (!remote) return;
  for (const [who, prefix] of [
    ['vehicle', ''],
    ['page', 'page_'],
  ] as const) {
    if (!URL.canParse(remote[`${prefix}broker`])) {
      yield { path: ['remote', `${prefix}broker`], message: 'is not a URL. Check its host and its port.' };
      continue;
    }
    const { user, password } = loginOf(remote, who);
    if (password && !user)
      yield { path: ['remote', `${prefix}username`], message: 'is missing. A password needs a user name.' };
  }
  if (remote.ca && !remote.broker.startsWith('mqtts:'))
    yield {
      path: ['remote', 'ca'],
      message: 'is of no use without TLS. Start broker with mqtts://, or remove this key.',
    };
}

export function* remoteWarnings(remote: Remote | undefined): Generator<Problem> {
  if (!remote) return;
  const page = loginOf(remote, 'page');
  const onThisMachine = /^\w+:\/\/(localhost|127\.[\d.]+|\[::1\])([:/]|$)/;
  if (loginOf(remote, 'vehicle').user && !page.user) {
    const message =
      "is not set, so the page has no login for the broker. The vehicle's own is kept out of the link.";
    yield { path: ['remote', 'page_username'], message };
  }
  if (
    remote.page_url?.startsWith('https:') &&
    page.url.protocol === 'ws:' &&
    !onThisMachine.test(page.url.href)
  ) {
    const message = 'browsers let a page that came over HTTPS use wss:// only.';
    yield { path: ['remote', 'page_broker'], message };
  }
  if (remote.page_url?.startsWith('http:') && !onThisMachine.test(remote.page_url)) {
    const message =
      'browsers give WebCrypto only to a page that came over HTTPS or from a file. Use https://.';
    yield { path: ['remote', 'page_url'], message };
  }
}
