/** How long work reports on itself. A new label starts a new stage. */
export type Progress = (done: number, total: number, label: string) => void;
