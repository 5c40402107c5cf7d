import {isOutside, isWithin, showName} from '@yarn-skein/core/files/names';
import {formatCount} from '@yarn-skein/core/output/text';

import type {Lookup} from './Lookup';
import type {StepRecord} from './Recording';

/** Node, Yarn and most tools read these in passing. The cache checks them all the same. */
const PLUMBING = /(^|\/)(package\.json|yarn\.lock|\.yarnrc\.yml|\.gitignore|\.git\/.*|node_modules\/.*)$/;

const MAX_LISTED = 20;

/** Gathers the declarations that the steps of a run lack. */
export class Audit {
  private readonly lines: Array<string> = [];
  private readonly blindSteps: Array<string> = [];
  private stepCount = 0;
  private faultCount = 0;

  add({inputs, subject, declaration}: Lookup, report: StepRecord, isTraced: boolean): void {
    const {step, upstream} = subject;
    const {folder} = declaration;

    // The files of the steps and the workspaces that it depends on need no declaration.
    const isUpstream = (name: string): boolean => {
      return [...upstream.steps].some(other => inputs.declare(other).outputs.matches(name))
        || [...upstream.built].some(({relativeCwd}) => inputs.readSources(declaration, relativeCwd).files.has(name));
    };

    const toGlob = (name: string): string => isWithin(name, folder) ? showName(name, folder) : `/${name}`;

    const written = [...report.undeclaredOutputs, ...isTraced ? [] : report.changed].filter(name => !isOutside(name));
    const read = report.undeclaredInputs.filter(name => !isOutside(name) && !PLUMBING.test(name) && !isUpstream(name));

    // Tools ask for dozens of variables that nobody sets, so only those with a value are listed.
    const variables = report.conditions.filter(([kind, , state]) => kind === `variable` && state !== null);
    const inputEnv = variables.map(([, name]) => name).filter(name => name !== `INIT_CWD`);

    const fields = {inputs: read.map(toGlob), inputEnv, outputs: written.map(toGlob)};
    const missing = Object.entries(fields).filter(([, values]) => values.length > 0);

    this.stepCount++;

    if (report.isNative && !isTraced)
      this.blindSteps.push(step.label);

    if (missing.length > 0) {
      this.faultCount++;
      this.lines.push(`${step.label} doesn't declare:`, ...missing.map(([field, values]) => `  "${field}": ${formatList(values)}`));
    }
  }

  noteFailure(): void {
    this.stepCount++;
    this.faultCount++;
  }

  /** Returns whether the audit has passed. */
  print(notify: (line: string) => void): boolean {
    this.lines.forEach(notify);

    if (this.blindSteps.length > 0)
      notify(`Native code ran in ${this.blindSteps.join(`, `)}. What it reads can only be seen with strace, on Linux.`);

    const steps = formatCount(this.stepCount, `cached step`);
    const finding = this.faultCount === 0 ? `nothing is missing in` : `something is missing in ${this.faultCount} of`;

    notify(`Audit: ${finding} ${steps}.`);
    return this.faultCount === 0;
  }
}

function formatList(values: Array<string>): string {
  const distinct = [...new Set(values)].sort();
  const list = `[${distinct.slice(0, MAX_LISTED).map(value => JSON.stringify(value)).join(`, `)}]`;

  return distinct.length > MAX_LISTED ? `${list} and ${distinct.length - MAX_LISTED} more` : list;
}
