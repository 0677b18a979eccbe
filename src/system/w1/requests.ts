/** Everything that we ever ask of the kernel's w1 connector. */
import type { W1Request } from '../netlink/w1.ts';
import { romOf } from './ids.ts';
import { SCRATCHPAD_BYTES } from './scratchpad.ts';

const SKIP_ROM = 0xcc;
const CONVERT_T = 0x44;
const READ_SCRATCHPAD = 0xbe;

export function listMasters(): W1Request {
  return { type: 'list_masters', commands: [] };
}

export function listSlaves(master: number): W1Request {
  return { type: 'master_cmd', target: master, commands: [{ name: 'list_slaves' }] };
}

/** Every thermometer on the bus measures at once. */
export function convertAll(master: number): W1Request {
  return {
    type: 'master_cmd',
    target: master,
    commands: [{ name: 'reset' }, { name: 'write', data: [SKIP_ROM, CONVERT_T] }],
  };
}

export function readScratchpad(id: string): W1Request {
  return {
    type: 'slave_cmd',
    target: romOf(id),
    commands: [
      { name: 'write', data: [READ_SCRATCHPAD] },
      { name: 'read', data: Array(SCRATCHPAD_BYTES).fill(0) },
    ],
  };
}
