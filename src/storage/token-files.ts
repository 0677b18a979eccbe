import type { Role } from '../protocol/messages.ts';

export const TOKEN_FILES: Record<Role, string> = { pilot: 'token', watch: 'watch-token' };
