const actions = [];

/** Registers something to undo when the current test ends. The last goes first. */
export function onCleanUp(action) {
  actions.push(action);
}

afterEach(async () => {
  for (const action of actions.splice(0).reverse())
    await action();
});
