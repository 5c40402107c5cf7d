import typescript from 'typescript-eslint';

export default [{ignores: ['**/dist/', '.yarn/', '.pnp.*']}, ...typescript.configs.recommended];
