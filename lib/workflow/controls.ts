export interface Progress {
  stage: string;
  /** Turns of this stage before this one. */
  round: number;
  /** Tasks finished, of `total`. Both are 0 while the stage is being planned. */
  done: number;
  total: number;
}

export interface RunControls {
  /** Stops the run. On this machine, what it wrote is removed unless only MongoDB was left; on AWS it is kept for a redrive. */
  signal?: AbortSignal;
  /** Called once a run on AWS has started, with the id that the cloud commands take. */
  onStart?: (runId: string) => void;
  onProgress?: (progress: Progress) => void;
}
