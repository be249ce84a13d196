// The choice of control points or boreholes, as rules/selection.py makes it.

// Return the pairs [metres, point] inside the largest radius, nearest first.
export const inReach = ({ limitsM }, distancesM) =>
  distancesM
    .map((metres, point) => [metres, point])
    .filter(([metres]) => metres < limitsM.at(-1))
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);

// Return the index of the smallest radius that holds the first pair.
export const ringOf = ({ limitsM }, [[nearestM]]) =>
  limitsM.findIndex((limitM) => nearestM < limitM);

export function usedOf(selection, reach) {
  if (!reach.length) return [];
  const ringM = selection.limitsM[ringOf(selection, reach)];
  const limitM = Math.min(ringM, reach[0][0] + selection.marginM);
  return reach.filter(([metres]) => metres < limitM);
}
