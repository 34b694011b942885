import SVM from 'ml-svm';

/** A two-class support vector machine with a Gaussian kernel, as plain data. */
export interface SvmModel {
  /** The kernel's width, in the units of the features. */
  sigma: number;
  bias: number;
  vectors: number[][];
  /** One per support vector: its multiplier, signed by its class. */
  weights: number[];
}

/** Gives the margin of a point, which is positive for the class labelled true. */
export function loadSvm({
  sigma,
  bias,
  vectors,
  weights,
}: SvmModel): (features: readonly number[]) => number {
  // Training data of one class leaves no support vector.
  if (vectors.length === 0) return () => bias;
  const svm = SVM.load({
    options: { kernel: 'rbf', whitening: false, kernelOptions: { sigma } },
    X: vectors,
    Y: weights.map(Math.sign),
    alphas: weights.map(Math.abs),
    b: bias,
  });
  return (features) => svm.marginOne(features);
}
