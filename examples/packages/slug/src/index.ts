/** Turns a title into the last part of a URL. */
export function slugify(title: string): string {
  const words = title.normalize('NFD').replace(/\p{Mark}/gu, '').toLowerCase().match(/[a-z0-9]+/g);
  return words?.join('-') ?? '';
}
