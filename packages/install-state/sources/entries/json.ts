// Every Yarn command loads these, so they have an entry point that brings nothing else along.
export {isPlainObject, toMap} from '../json';
