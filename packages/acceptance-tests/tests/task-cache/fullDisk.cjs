// A preload. Files whose path starts with FULL_FOLDERS can be made, as on a full disk, but each write to one gives ENOSPC.
const fs = require(`fs`);

const {closeSync, openSync} = fs;

function redirect(file, flags) {
  const isWrite = typeof flags === `number` ? (flags & fs.constants.O_WRONLY) !== 0 : /[wa]/.test(flags ?? ``);
  if (!isWrite || !`${file}`.startsWith(process.env.FULL_FOLDERS))
    return null;

  closeSync(openSync(file, flags));
  return `/dev/full`;
}

if (process.env.FULL_FOLDERS) {
  for (const name of [`open`, `openSync`]) {
    const open = fs[name];

    fs[name] = (file, flags, ...rest) => {
      const device = redirect(file, flags);
      return device === null ? open(file, flags, ...rest) : open(device, `w`, ...rest);
    };
  }

  const {writeFileSync} = fs;
  fs.writeFileSync = (file, content, options) => writeFileSync(redirect(file, options?.flag ?? `w`) ?? file, content, options);
}
