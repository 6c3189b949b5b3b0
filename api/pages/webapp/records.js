// The shapes that the typed modules share. It holds no code.

/**
 * @typedef {Record<string, any>} Data an event's fields, as its type declares them
 * @typedef {{id?: string, type: string, date: string, data: Data}} Event
 * @typedef {{batch: string, volume_m3: string}} Draw
 * @typedef {{code: string, field?: string, serious?: boolean, value?: string, expected?: string}} Finding
 * @typedef {{code: string, name: string, roles: string[], lacksNif?: boolean}} Party
 */

/**
 * @typedef {object} LotSummary
 * @property {string} code
 * @property {string} lot
 * @property {string[]} products
 * @property {{name: string}[]} species
 * @property {string} date
 * @property {string} [volume_m3] as its last step made it
 * @property {string} [left_m3]
 * @property {string} [holder]
 */

/**
 * @typedef {object} Holding
 * @property {string} holder_code
 * @property {string} exact_m3
 * @property {string} last_type
 * @property {string[]} [gaps] absent from a list that an earlier release stored
 * @property {boolean} [declared]
 * @property {boolean} [queued]
 * @property {string} [last_event_on]
 * @property {boolean} [estimated]
 * @property {boolean} [provisional] some of its energy waits for a bill
 * @property {boolean} [would_count]
 * @property {string | null} [yard]
 * @property {string | null} [yard_order]
 * @property {string | null} [sent_by]
 * @property {string | null} [t_per_m3]
 * @property {string | null} [felled_m3] what the loads of a harvest that is still in the forest have taken
 * @property {Data | null} [pack]
 * @property {Data | null} [arriving] the leg that its holder has yet to confirm
 */

/** @typedef {LotSummary & Holding} Lot */

/**
 * @typedef {object} LoggedEvent an event of a lot's history
 * @property {number} entry
 * @property {string} statement
 * @property {string} type
 * @property {string} date
 * @property {string} batch
 * @property {string} lot
 * @property {string} author
 * @property {string | null} to
 * @property {(Draw & {lot: string, parent: number})[]} takes
 * @property {Data} data
 * @property {Finding[]} findings
 * @property {string[]} unanswered
 * @property {boolean} voided
 */

/**
 * @typedef {object} Company what `company()` in stock.js gives each screen
 * @property {Party} me
 * @property {Party[]} parties
 * @property {Lot[]} lots
 * @property {{place: number, state: string, statements: {statement: Event}[]}[]} items
 * @property {{place: number, typed?: Event, statements: {statement: Event}[]}} [mending]
 * @property {boolean} [online]
 * @property {AbortSignal} left
 * @property {(code: string) => Lot | undefined} lotOf
 * @property {(code: string) => string} nameOf
 * @property {(type: string) => boolean} may
 */

/**
 * @typedef {object} Control
 * @property {string} name
 * @property {HTMLElement} node
 * @property {HTMLInputElement} input
 * @property {() => any} read gives its value, or throws a Refusal
 * @property {(value: any) => unknown} set
 * @property {() => unknown} clear
 * @property {() => string} text for a summary
 */

/**
 * @typedef {object} Form an EventForm
 * @property {string} type
 * @property {HTMLElement} node
 * @property {Event} [initial]
 * @property {string[]} first the fields that are not folded away
 * @property {Record<string, Control>} controls
 * @property {(values: Data) => void} set
 * @property {(finish: (typed: Event) => unknown, options?: Data) => Promise<HTMLElement>} render
 */

export {};
