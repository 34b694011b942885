/** `coefficients` holds the intercept, then one value for each term. */
export function predictLinear(coefficients: readonly number[], terms: readonly number[]): number {
  return terms.reduce((total, term, index) => total + term * coefficients[index + 1]!, coefficients[0]!);
}
