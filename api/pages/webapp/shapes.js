// What an event's fields say about lots.

/** @typedef {import("./records.js").Data} Data */

/**
 * @param {Data} data
 * @returns {import("./records.js").Draw[]}
 */
export const drawsOf = (data) => data.from ?? [{ batch: data.batch, volume_m3: data.input_m3 }];
