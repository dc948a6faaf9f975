export interface ScaleCase {
  /** What `size` counts. */
  unit: string;
  /** The benchmark's size. The case also runs at ten times this. */
  size: number;
  /** What it needs and does not have. It is then skipped. */
  lacks?: string;
  /** Sets up what a recording needs, and takes it down again. */
  around?<T>(work: () => Promise<T>): Promise<T>;
  /** Generates input of that size, and gives the job file for it. */
  jobFile(size: number): Promise<{ job: string; input: string[]; options?: Record<string, unknown> }>;
}
