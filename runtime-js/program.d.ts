// What bfxc writes in place of an import of this file.

/** The WebAssembly, in Base64. */
export const wasm: string;
/** The user's modules of natives, as data URLs. */
export const scripts: [name: string, url: string][];
/** Whether a page gives the program each key at once. */
export const takesKeys: boolean;
