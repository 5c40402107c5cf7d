import {quoteArgument} from '@yarn-skein/core/scripts/quoteArgument';

import {parseLiteralAssignments} from './stepText';
import type {StepInputs} from './types';

export const NO_INPUTS: StepInputs = {argumentText: ``, env: {}, assignments: [], cwd: null};

/** A step's own arguments come before those that it's handed. */
export function addArguments(inputs: StepInputs, argumentText: string): StepInputs {
  return {...inputs, argumentText: `${argumentText} ${inputs.argumentText}`.trim()};
}

export function addVariables(inputs: StepInputs, variables: Record<string, string>): StepInputs {
  // An outer `A=$B` is expanded after `env` is applied, and would win over this inner `A`. So it's repeated as a later assignment.
  const overrides = Object.entries(variables)
    .filter(([name]) => /^\w+$/.test(name) && inputs.assignments.some(text => text.includes(`${name}=`)))
    .map(([name, value]) => `${name}=${quoteArgument(value)}`);

  return {...inputs, env: {...inputs.env, ...variables}, assignments: [...inputs.assignments, ...overrides]};
}

/** Adds what is written in front of a name, such as `MODE=ci`. */
export function addAssignments(inputs: StepInputs, assignmentText: string): StepInputs {
  if (assignmentText === ``)
    return inputs;

  const variables = parseLiteralAssignments(assignmentText);
  return variables === null ? {...inputs, assignments: [...inputs.assignments, assignmentText]} : addVariables(inputs, variables);
}

/** Equal for inputs that make a step do the same. */
export function getInputsKey({argumentText, env, assignments, cwd}: StepInputs): string {
  return JSON.stringify([argumentText, Object.entries(env).sort(), assignments, cwd?.path]);
}
