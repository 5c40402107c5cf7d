/** What `yarn install-cache save` asks of the install that it starts, and how that has gone. */
export interface SaveOrder {
  isFulfilled: boolean;
}

let current: SaveOrder | null = null;

/** The install that `body` starts restores nothing, makes its tree from nothing, and saves it. */
export async function withSaveOrder(body: () => Promise<number>): Promise<{exitCode: number, isSaved: boolean}> {
  const order = current = {isFulfilled: false};

  try {
    const exitCode = await body();
    return {exitCode, isSaved: order.isFulfilled};
  } finally {
    current = null;
  }
}

export function getSaveOrder(): SaveOrder | null {
  return current;
}
