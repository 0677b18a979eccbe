export const PI_MODELS = ['pi5', 'pi4', 'pi3', 'zero2'] as const;
export type PiModel = (typeof PI_MODELS)[number];
