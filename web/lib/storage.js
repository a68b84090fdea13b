// Browser storage, which may be full or switched off; a copy in memory then lasts until the page is reloaded.

/** @param {() => Storage} open */
function storageWithFallback(open) {
  /** @type {Map<string, string | null>} */
  const memory = new Map();
  /**
   * Servers under different path prefixes share one storage, so the key includes the path.
   * @param {string} name
   */
  const keyOf = (name) => `${location.pathname} ${name}`;
  return {
    /** @param {string} name */
    read(name) {
      try {
        return memory.has(name) ? memory.get(name) : open().getItem(keyOf(name));
      } catch {
        return null;
      }
    },
    /** @param {string} name @param {string | null} value */
    write(name, value) {
      memory.set(name, value);
      try {
        open().removeItem(keyOf(name));
        if (value !== null) open().setItem(keyOf(name), value);
      } catch {
        // The copy in memory stands in.
      }
    },
  };
}

export const forThisTab = storageWithFallback(() => sessionStorage);
export const forThisBrowser = storageWithFallback(() => localStorage);
