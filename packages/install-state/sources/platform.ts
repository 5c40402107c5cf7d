import {readText} from './files';

export interface Platform {
  os: string;
  cpu: string;
  libc: string | null;
}

/** As for Yarn, `ldd` is asked first, since a process report can take seconds. */
function detectLibc(): string | null {
  const ldd = readText(`/usr/bin/ldd`) ?? ``;
  if (/GLIBC|GNU libc|GNU C Library/.test(ldd))
    return `glibc`;
  if (ldd.includes(`musl`))
    return `musl`;

  const libraries = (process.report?.getReport() as {sharedObjects?: Array<string>} | undefined)?.sharedObjects?.join() ?? ``;
  return libraries.includes(`musl`) ? `musl` : /ld-linux|linux-gnu/.test(libraries) ? `glibc` : null;
}

let platform: Platform | undefined;

export function getPlatform(): Platform {
  return platform ??= {os: process.platform, cpu: process.arch, libc: process.platform === `linux` ? detectLibc() : null};
}

/** Such as `linux-x64-glibc`. */
export function getPlatformName(): string {
  return Object.values(getPlatform()).filter(Boolean).join(`-`);
}

/** Evaluates a lockfile's `conditions`, such as `os=linux & (cpu=x64 | !cpu=arm)`, for this machine. */
export function meetsConditions(conditions: string): boolean {
  return conditions.split(`&`).every(group => [...group.matchAll(/(!?)(os|cpu|libc)=([\w-]+)/g)].some(([, negation, field, value]) => {
    return (getPlatform()[field as keyof Platform] === value) !== (negation === `!`);
  }));
}
