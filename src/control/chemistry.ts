/** What a cell's voltage says of its charge. These are typical figures for a cell under a light load. */
export const CHEMISTRY_NAMES = ['li-ion', 'lipo', 'lifepo4', 'nimh', 'alkaline', 'lead-acid'] as const;
export type ChemistryName = (typeof CHEMISTRY_NAMES)[number];

interface Chemistry {
  /** Volts at 0, 10, 50, 90 and 100 %. */
  curve: readonly [number, number, number, number, number];
  warnV: number;
  limitV: number;
  /** More than a cell gains by resting, so that stopping does not lift a limit. */
  hysteresisV: number;
}

const PERCENTS = [0, 10, 50, 90, 100];

export const CHEMISTRIES: Record<ChemistryName, Chemistry> = {
  'li-ion': { curve: [3.0, 3.35, 3.7, 4.05, 4.2], warnV: 3.4, limitV: 3.2, hysteresisV: 0.3 },
  lipo: { curve: [3.3, 3.68, 3.84, 4.11, 4.2], warnV: 3.6, limitV: 3.4, hysteresisV: 0.3 },
  lifepo4: { curve: [2.6, 3.0, 3.26, 3.33, 3.4], warnV: 3.0, limitV: 2.8, hysteresisV: 0.25 },
  nimh: { curve: [1.0, 1.15, 1.24, 1.32, 1.4], warnV: 1.1, limitV: 1.0, hysteresisV: 0.15 },
  alkaline: { curve: [0.9, 1.05, 1.25, 1.48, 1.6], warnV: 1.1, limitV: 1.0, hysteresisV: 0.2 },
  'lead-acid': { curve: [1.8, 1.92, 2.02, 2.1, 2.13], warnV: 1.92, limitV: 1.83, hysteresisV: 0.12 },
};

export function percentOf(name: ChemistryName, cellVolts: number): number {
  const { curve } = CHEMISTRIES[name];
  const above = curve.findIndex((volts) => volts > cellVolts);
  if (above <= 0) return above === 0 ? 0 : 100;
  const [lowV, highV] = curve.slice(above - 1) as [number, number];
  const [low, high] = PERCENTS.slice(above - 1) as [number, number];
  return Math.round(low + ((high - low) * (cellVolts - lowV)) / (highV - lowV));
}

/** Why no cell of this kind has that voltage, if none has. */
export function disbelief(name: ChemistryName, cellVolts: number): string | undefined {
  const [emptyV, , , , fullV] = CHEMISTRIES[name].curve;
  if (cellVolts < emptyV / 4) return 'no battery is on its input';
  return cellVolts > fullV * 1.2 ? 'too high for battery.cells and battery.chemistry' : undefined;
}
