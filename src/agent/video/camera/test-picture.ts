/** The `test` source: hills at dusk, as an ffmpeg filter graph. It is painted once and then scrolled. */

/** Far to near: the colour, the height as a share of the picture, and how rough the ridge is. */
const RIDGES = [
  ['0x8a6486', 0.53, 0.05],
  ['0x5b4c78', 0.61, 0.055],
  ['0x343659', 0.71, 0.05],
  ['0x1a2139', 0.83, 0.04],
] as const;
const SECONDS_PER_TURN = 12;

export function testPicture(width: number, height: number, fps: number): string {
  const size = `${width}x${height}`;
  const still = (colour: string, at: string): string => `color=${colour}:s=${at}:r=${fps},trim=end_frame=1`;
  const dusk = (top: number, low: number): string => `'${top}+${low - top}*pow(min(Y/H*1.8,1),2.2)'`;
  const sky = `${still('black', '2x96')},format=gbrp,geq=r=${dusk(18, 250)}:g=${dusk(30, 160)}:b=${dusk(66, 118)}`;
  const ridges = RIDGES.map(([colour, level, roughness], i) => {
    // Whole waves only, so that the right edge meets the left.
    const wave = (count: number): string => `sin(${count}*2*PI*X/W+${i * 2.3 + count})`;
    const ridge = `${level}+${roughness}*(${wave(1 + (i % 2))}+0.9*abs(${wave(2)})+0.25*${wave(7 - i)}+0.09*${wave(19 - i)})`;
    // geq is slow, so it draws the distance to the ridge small, and the edge is cut after scaling up.
    const distance = `${still('black', '192x64')},format=gray,geq='clip(128+(Y/H-(${ridge}))*3000,0,255)'`;
    const mask = `${distance},scale=${size},lut='clip(128+(val-128)*${height / 16},0,255)'`;
    return `${mask}[mask${i}];${still(colour, size)}[paint${i}];[paint${i}][mask${i}]alphamerge[ridge${i}];[view${i}][ridge${i}]overlay`;
  });
  const painted = ridges.map((ridge, i) => `[view${i}];${ridge}`).join('');
  const moving = `loop=-1:1,setpts=N/${fps}/TB,scroll=h=${1 / (SECONDS_PER_TURN * fps)},realtime`;
  return `${sky},scale=${size},setsar=1${painted},noise=c0s=3,${moving}`;
}
