import * as z from 'zod';

const path = z.string().min(1).meta({ title: 'a path' });
const account = z
  .string()
  .regex(/^[\w.-]+$/)
  .meta({ title: 'a name' });

export const serverSchema = z.strictObject({
  host: z
    .string()
    .regex(/^[\w.:%-]+$/)
    .meta({ title: 'an address or host name' })
    .optional()
    .describe(
      'Where `run` listens; every IPv4 and IPv6 address by default. `bench` uses 127.0.0.1 unless given `--host`.',
    ),
  port: z.int().min(0).max(65_535).default(8080).describe('The TCP port of the page. 0 picks a free one.'),
  tls: z
    .enum(['auto', 'on', 'off'])
    .default('auto')
    .describe('`auto` is HTTPS except on loopback. Use `off` only inside a VPN or behind a proxy.'),
  cert: path.optional().describe('Your own PEM certificate, in place of the one made at first start.'),
  key: path.optional().describe("That certificate's private key."),
  public_url: z
    .string()
    .regex(/^https?:\/\/[\w.:[\]-]+(\/[\w./-]*)?$/)
    .meta({ title: 'a URL such as "https://rover.example:8080"' })
    .optional()
    .describe('What the printed link starts with, where pilots reach the board by a name or a proxy.'),
  origins: z
    .array(
      z
        .string()
        .regex(/^https?:\/\/[a-z0-9.:[\]-]+$/)
        .meta({ title: 'an origin such as "https://example.org", in lower case and with no path' }),
    )
    .default([])
    .describe('Origins of your own pages that may call the API.'),
  watchers_may_stop: z
    .boolean()
    .default(true)
    .describe('`false` denies Stop to the watch-only link. On an aircraft, Stop cuts the motors in flight.'),
  user: account
    .optional()
    .describe(
      'Who the agent runs as when started by root. By default `flybridge` if it exists, else `nobody`.',
    ),
});

export const webrtcSchema = z.strictObject({
  udp_port: z
    .int()
    .min(1024)
    .max(65_535)
    .optional()
    .describe('One UDP port for all sessions, for port forwarding.'),
  public_ip: z
    .string()
    .max(253)
    .regex(/^(((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.(?!$)|$)){4}|([\w-]+\.)*[a-zA-Z][\w-]*\.?)$/)
    .meta({ title: 'an IPv4 address or a host name' })
    .optional()
    .describe('The outside address of the router that forwards `udp_port`, or a name for it.'),
  ice_servers: z
    .array(
      z.strictObject({
        url: z
          .string()
          .regex(/^(stun|turns?):[\w.-]+(:\d{1,5})?(\?transport=(udp|tcp))?$/)
          .meta({ title: 'a URL such as "stun:host:3478" or "turn:host:3478"' })
          .describe('A STUN or TURN server. There are none by default.'),
        username: z.string().optional().describe('For TURN. Whoever has either token can read it.'),
        credential: z.string().optional().describe('For TURN. Whoever has either token can read it.'),
        secret: z
          .string()
          .min(1)
          .max(256)
          .optional()
          .describe(
            "In place of `credential`: coturn's `static-auth-secret`. It stays on the board, which makes a login of 10 minutes for each connection.",
          ),
      }),
    )
    .default([]),
});

export const uv4lSchema = z.strictObject({
  enabled: z.boolean().default(true).describe('Whether to listen for UV4L.'),
  socket: path.default('/tmp/uv4l.socket').describe('The socket that UV4L connects to.'),
  group: account
    .optional()
    .describe(
      'A group whose members may connect, and so steer. Otherwise only the starting user and root can.',
    ),
});
