import type { Command } from 'commander';

export function addW1(_program: Command): void {}
