/** Keys that no keyboard has, which the page's buttons press for a control that touch could not move otherwise. */
import { type Control, isOnStick } from '../protocol/vehicle.ts';

export function pageKeys(control: Control, index: number): Pick<Control, 'pageKeys'> {
  const { mode, keys, axis } = control;
  const ways = [keys.decrease, keys.increase].filter((codes) => codes.length > 0).length;
  if (mode === 'switch')
    return axis || ways === 2 || keys.toggle.length > 0
      ? {}
      : { pageKeys: { ...keys, toggle: [`Next${index}`] } };
  if (ways > 0 || isOnStick(control)) return {};
  return { pageKeys: { ...keys, decrease: [`Less${index}`], increase: [`More${index}`] } };
}
