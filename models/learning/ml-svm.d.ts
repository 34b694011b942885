declare module 'ml-svm' {
  interface SavedSvm {
    options: { kernel: 'rbf'; whitening: false; kernelOptions: { sigma: number } };
    X: readonly (readonly number[])[];
    Y: readonly number[];
    alphas: readonly number[];
    b: number;
  }

  const SVM: { load(saved: SavedSvm): { marginOne(features: readonly number[]): number } };
  export default SVM;
}
