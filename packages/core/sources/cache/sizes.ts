import {type Configuration, formatUtils} from '@yarnpkg/core';

export function formatSize(configuration: Configuration, size: number): string {
  return formatUtils.pretty(configuration, size, formatUtils.Type.SIZE);
}

export function formatTotalSize(configuration: Configuration, archives: Array<{size: number}>): string {
  return formatSize(configuration, archives.reduce((total, {size}) => total + size, 0));
}
