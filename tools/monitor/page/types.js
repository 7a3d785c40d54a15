// What the monitor sends, for the type checker alone. docs/protocol.md explains the daemon's keys.

/** @typedef {{count: number, p50: ?number, p90: ?number, p99: ?number, max: ?number}} Timings */

/**
 * @typedef {Object} Geometry
 * @property {number} rows
 * @property {string} numbering
 * @property {number} column_spacing
 * @property {number} row_spacing
 */

/**
 * @typedef {Object} Stats
 * @property {string} version
 * @property {string} kernel
 * @property {string} method
 * @property {string} source
 * @property {string} connection
 * @property {number} cell
 * @property {number} antennas
 * @property {number} chains
 * @property {Geometry} geometry
 * @property {number} uptime_s
 * @property {number} budget_us
 * @property {number} blocks_in
 * @property {number} blocks_out
 * @property {number} blocks_skipped
 * @property {number} blocks_missing
 * @property {number} blocks_over_budget
 * @property {number} subbands_silenced
 * @property {number} rejected
 * @property {Object<string, number>} rejected_by_reason
 * @property {{csi: number, out: number}} connections
 * @property {Timings} digital_us
 * @property {Timings} analog_us
 * @property {number} settings
 * @property {number} setting_age_s
 * @property {?number} captured
 * @property {boolean} needs_restart
 * @property {number} saves_failed
 * @property {?number} block_age_s
 * @property {number} users
 * @property {number} subbands
 * @property {number[]} sinr_db
 * @property {number[]} user_ids
 * @property {number[]} left_out
 * @property {?number} sum_rate
 */

/**
 * @typedef {Object} Beams
 * @property {number} epoch
 * @property {number} antennas
 * @property {number} chains
 * @property {number} phase_states
 * @property {Array<?number>} codes
 * @property {?number[]} matrix
 */

/** @typedef {{age_s: number, sum_rate: ?number, block_rate: ?number}} Point */

/**
 * @typedef {Object} Daemon
 * @property {string} name
 * @property {string} endpoint
 * @property {string} condition connecting, gone, or the daemon's own state
 * @property {?string} problem
 * @property {?number} answer_age_s
 * @property {?Stats} stats the last answer, even when it is gone
 * @property {Object<string, ?number>} rates the rise of some counters each second
 * @property {?number} beams_epoch of what beams.json now holds
 * @property {Point[]} history oldest first
 */

/**
 * @typedef {Object} State
 * @property {number} interval_s
 * @property {{name: string, condition: string}[]} daemons
 * @property {?Daemon} chosen null if none has the name that was asked for
 */

export {};
