/** What a card does to the board's network. A card that has been in use keeps its own. */
import { SERVICE_STATE_DIR } from '../../storage/folder.ts';
import { HOTSPOT_FILE, type Hotspot, newHotspot, parseHotspot } from '../../storage/hotspot.ts';
import { UsageError } from '../../system/errors.ts';
import type { CardSystem } from './card-system.ts';
import { remove, type Step } from './steps.ts';

export interface NetworkPlan {
  /** A hotspot to put on the card. */
  hotspot?: Hotspot;
  /** The one that it has, and keeps. */
  kept?: Hotspot | undefined;
  stopPowerSaving: boolean;
  steps: Step[];
  notes: string[];
}

const NEEDS = { 'network-manager': 'NetworkManager', 'dnsmasq-base': 'dnsmasq' };

export function planNetwork(card: CardSystem, hostName: string, asked: boolean | undefined): NetworkPlan {
  const { root, isNew } = card;
  const profile = `${SERVICE_STATE_DIR}/${HOTSPOT_FILE}`;
  const stopPowerSaving = isNew && card.has('network-manager') !== false;
  const plan: NetworkPlan = { stopPowerSaving, steps: [], notes: [] };
  if (asked === false) {
    if (root?.has(profile)) plan.steps.push(remove(root.path(profile)));
    else if (!root && !isNew)
      plan.notes.push('To remove a hotspot that the board has, run "sudo flybridge hotspot off" on it.');
    return plan;
  }
  if (asked === undefined && !isNew) {
    plan.kept = parseHotspot(root?.text(profile) ?? '');
    plan.notes.push(
      'This card has been in use, so its network is left alone. --hotspot gives it a new hotspot.',
    );
    return plan;
  }
  const lacking = Object.entries(NEEDS).filter(([name]) => card.has(name) === false);
  if (lacking.length === 0) return { ...plan, hotspot: newHotspot(hostName) };
  const text =
    `This image has no ${lacking[0]?.[1]}, so it cannot start a hotspot. For one, run ` +
    `"sudo apt install ${lacking.map(([name]) => name).join(' ')}" on the board, then "sudo flybridge hotspot on".`;
  if (asked) throw new UsageError(text);
  return { ...plan, notes: [text] };
}
