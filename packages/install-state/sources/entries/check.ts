// The check itself, and the wording of its verdict.
export {check, findWorkspace} from '../check';
export {UnreadableError} from '../errors';
export {readOverride} from '../override';
export {runCheck} from '../runCheck';
export {formatDoubts, formatReasons, formatVerdict} from '../verdict';
