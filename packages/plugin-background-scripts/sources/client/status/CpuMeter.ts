import {type ProcessInfo, type ProcessTable, readProcessTable} from '@yarn-skein/core/system/processTable';

/** Measures the use of the CPU since a snapshot. */
export class CpuMeter {
  private constructor(private readonly table: ProcessTable, private readonly startedAt: number) {}

  static async start(): Promise<CpuMeter> {
    return new CpuMeter(await readProcessTable(), performance.now());
  }

  get elapsed(): number {
    return performance.now() - this.startedAt;
  }

  /** In percent of one core. */
  measure(tree: Array<ProcessInfo>, elapsed: number): number {
    const seconds = tree.reduce((total, {pid, started, cpuSeconds}) => {
      const before = this.table.get(pid);
      return total + cpuSeconds - (before?.started === started ? before.cpuSeconds : 0);
    }, 0);

    return Math.round(seconds * 1000 / elapsed * 100);
  }
}
