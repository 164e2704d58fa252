// The shapes of the API's JSON, as far as the page reads it. docs/api.md says what the keys mean.
// Only the type checker loads this file.
export {};

// Languages.

/**
 * A sentence as a code with arguments. The page reads only its English, and has the station word the rest.
 * @typedef {{ code?: string, text: string }} Message
 */

/** @typedef {{ code: string, name: string, date: string, date_time: string }} Language */

/** @typedef {'names' | 'steps' | 'verdicts' | 'dispositions' | 'units'} TermGroup */

/**
 * @typedef {object} Catalogue
 * @property {Language} language
 * @property {Language[]} languages
 * @property {Record<string, Partial<Record<Intl.LDMLPluralRule, string>> & { other: string }>} strings
 * @property {Record<TermGroup, Record<string, string>>} terms
 */

// The station.

/**
 * @typedef {object} Session
 * @property {string} [id]
 * @property {string} name
 * @property {'operator' | 'engineer'} role
 * @property {boolean} open
 */

/**
 * @typedef {object} State
 * @property {string} bench
 * @property {number} ts_ms
 * @property {boolean} simulated
 * @property {Activity} state
 * @property {string} [rig]
 * @property {Message} [rig_message]
 * @property {string} [batch]
 * @property {string} [serial]
 * @property {string} [step]
 * @property {number} passed
 * @property {number} failed
 * @property {number} progress
 * @property {number} time_left_s
 * @property {number} [held_s]
 * @property {number} [hold_s]
 * @property {number} [cycles]
 * @property {number} [target_cycles]
 * @property {Prompt} [prompt]
 * @property {Fault} [fault]
 * @property {string} [error]
 * @property {Message} [error_message]
 * @property {number} [hot_c]
 * @property {{ force_n: number, height_mm?: number }} [telemetry]
 * @property {{ session: string, name: string }} [control]
 * @property {BrokerLink} [broker]
 */

/**
 * @typedef {'idle' | 'preparing' | 'testing' | 'calibrating' | 'moving' | 'checking' | 'recovering' | 'waiting'
 *   | 'fault'} Activity
 */

/**
 * @typedef {object} Prompt
 * @property {number} id
 * @property {'load' | 'empty' | 'weight' | 'block' | 'link' | 'gauge'} kind
 * @property {string} [serial]
 * @property {number} [value]
 * @property {string} text
 * @property {Message} [text_message]
 * @property {boolean} [guard_open]
 */

/**
 * @typedef {object} Fault
 * @property {string} code
 * @property {string} message
 * @property {Message} [coded]
 */

/**
 * @typedef {object} BrokerLink
 * @property {boolean} connected
 * @property {string} [broker]
 * @property {number} backlog
 * @property {string} [error]
 */

/**
 * @typedef {object} Finding
 * @property {string} device
 * @property {boolean} ok
 * @property {string} message
 * @property {Message} [coded]
 * @property {boolean} [warning]
 */

/** @typedef {'force' | 'length' | 'frame' | 'verify'} CalibrationKind */

/**
 * @typedef {object} Calibration
 * @property {CalibrationKind} kind
 * @property {boolean} simulated
 * @property {string} [cell]
 * @property {string} [direction]
 * @property {number} made_ms
 * @property {number} expires_ms
 * @property {string} operator
 * @property {string} reference
 * @property {boolean} [automatic]
 * @property {{ lowest_n: number, highest_n: number, residual_n: number }} [force]
 * @property {{ scale: number }} [length]
 * @property {{ stiffness_n_per_mm: number, backlash_mm: number }} [frame]
 * @property {{ classes: { class: number, from_n: number, to_n: number }[] | null }} [verification]
 */

// Plans and orders.

/**
 * @typedef {object} Limited
 * @property {string} name
 * @property {number} [min]
 * @property {number} [max]
 * @property {string} [unit]
 */

/** @typedef {Limited & CheckPlace} Check */

/**
 * @typedef {object} CheckPlace
 * @property {string} [quantity]
 * @property {number} [height_mm]
 * @property {number} [force_n]
 * @property {number} [nominal]
 * @property {boolean} [from_own_free_height]
 */

/**
 * @typedef {object} Spec
 * @property {string} designation
 * @property {'disc' | 'compression' | 'extension'} kind
 * @property {number} free_height_mm
 * @property {string[]} warnings
 * @property {Message[]} [warning_messages]
 * @property {string[]} [assumptions]
 * @property {Message[]} [assumption_messages]
 */

/**
 * @typedef {object} Step
 * @property {string} kind
 * @property {number} [duration_s]
 * @property {number} [height_mm]
 * @property {boolean} [flat]
 * @property {'height' | 'deflection'} [reference]
 * @property {number} [max_duration_s]
 * @property {number} [min_c]
 * @property {number} [max_c]
 * @property {number} [cycles]
 * @property {Check[]} [checks]
 * @property {Limited[]} [items]
 * @property {string} [instruction]
 * @property {Message} [instruction_message]
 */

/**
 * @typedef {object} Plan
 * @property {Spec} spec
 * @property {string} decision_rule
 * @property {Step[]} steps
 * @property {[deflectionMM: number, forceN: number][]} curve
 */

/**
 * @typedef {object} Preview
 * @property {Plan} plan
 * @property {number} size
 * @property {string} rig
 * @property {string} [refusal]
 * @property {Message} [refusal_message]
 * @property {number} rig_time_s
 * @property {number} [fixture_time_s]
 * @property {{ uncertainty_pct: number }[]} forecasts
 * @property {string[]} [notes]
 * @property {Message[]} [note_messages]
 */

/**
 * @typedef {object} CatalogEntry
 * @property {string} designation
 * @property {number} [outer_diameter_mm]
 * @property {number} free_height_mm
 * @property {number} force_n
 */

/** @typedef {{ name: string, text: string }} SavedPlan */

/** @typedef {{ serials: string[], notes: string[], note_messages?: Message[] }} SheetRead */

// Batches and their results.

/** @typedef {'pass' | 'fail' | 'inconclusive' | 'aborted'} Verdict */

/** @typedef {'accepted' | 'sorted' | 'rejected' | 'pending'} Disposition */

/** @typedef {{ height_mm: number, force_n: number }} CurvePoint */

/** @typedef {Check & Measured} Result */

/**
 * @typedef {object} Measured
 * @property {number} [value]
 * @property {number} [uncertainty]
 * @property {Verdict} [verdict]
 * @property {boolean} [manual]
 */

/**
 * @typedef {object} Outcome
 * @property {Verdict} verdict
 * @property {string} [reason]
 * @property {Message} [reason_message]
 * @property {Result[]} [checks]
 * @property {CurvePoint[]} [curve]
 */

/**
 * @typedef {object} ImportedSpring
 * @property {string} file
 * @property {string} [serial]
 * @property {ImportedOutcome} [outcome]
 * @property {Message} [refusal]
 */

/**
 * @typedef {object} ImportedOutcome
 * @property {Verdict} verdict
 * @property {string} [reason]
 * @property {Message} [reason_message]
 * @property {Result[]} checks
 * @property {string[]} [not_checked]
 * @property {string[]} assumptions
 * @property {Message[]} assumption_messages
 */

/**
 * @typedef {object} SpringRecord
 * @property {number} seq
 * @property {number} ts_ms
 * @property {string} serial
 * @property {Verdict} verdict
 * @property {0 | 1} passed
 * @property {boolean} broken
 * @property {string} [reason]
 * @property {Message} [reason_message]
 * @property {number} [force_n]
 * @property {number} [free_height_mm]
 * @property {Result[]} checks
 * @property {Result[]} [readings]
 * @property {CurvePoint[]} [curve]
 * @property {number} [attempt]
 */

/**
 * @typedef {object} Sentence
 * @property {string} text
 * @property {Message} [text_message]
 */

/**
 * @typedef {object} BatchRecord
 * @property {string} batch
 * @property {boolean} simulated
 * @property {string} designation
 * @property {Disposition} disposition
 * @property {string} [reason]
 * @property {Message} [reason_message]
 * @property {string[]} steps
 * @property {number} size
 * @property {number} passed
 * @property {number} failed
 * @property {number} broken
 * @property {string[]} [removed]
 * @property {string} decision_rule
 * @property {Sentence[]} [rulings]
 * @property {Sentence} [life]
 * @property {string[]} [not_checked]
 * @property {string[]} [assumptions]
 * @property {Message[]} [assumption_messages]
 * @property {string[]} [warnings]
 * @property {Message[]} [warning_messages]
 */

/**
 * @typedef {object} Task
 * @property {'test' | 'clamp' | 'release' | 'confirm' | 'enter'} action
 * @property {number} stage
 * @property {string} stage_id
 * @property {Step} step
 * @property {string[]} serials
 * @property {string} text
 * @property {Message} [text_message]
 * @property {{ number: number }} [clamping]
 * @property {number} [left_s]
 * @property {number} [fixture]
 * @property {boolean} [unproved]
 */

/** @typedef {{ serial: string, outcome: Outcome, record?: SpringRecord }} LastTest */

/**
 * @typedef {object} Batch
 * @property {BatchRecord} record
 * @property {Plan} plan
 * @property {Task[]} tasks
 * @property {LastTest} [last_test]
 */

/**
 * @typedef {object} Summary
 * @property {number} number
 * @property {string} batch
 * @property {string} designation
 * @property {boolean} simulated
 * @property {Disposition} disposition
 * @property {number} size
 * @property {number} passed
 * @property {number} updated_ms
 */

/** @typedef {{ toward: 'min' | 'max', limit: number, units_left: number }} Trend */

/** @typedef {{ name: string, number?: number, conforms?: boolean }} Value */

/**
 * @typedef {object} Released
 * @property {number} [number]
 * @property {string[]} [broken]
 * @property {number} [temperature_c]
 * @property {boolean} [void]
 * @property {boolean} [time_confirmed]
 */

/**
 * @typedef {object} Entry
 * @property {{ number?: number, temperature_c?: number }} [clamped]
 * @property {Released} [released]
 * @property {{ stage_id?: string, broken: string[] }} [confirmed]
 * @property {{ serial: string, values: Value[] }} [entered]
 * @property {{ serial: string, reason: string }} [retest]
 */

// What each route answers.

/**
 * @typedef {object} GetAnswers
 * @property {Session} session
 * @property {Calibration[]} calibrations
 * @property {CatalogEntry[]} catalog
 * @property {SavedPlan[]} plans
 * @property {Summary[]} batches
 * @property {Batch} batch
 * @property {SpringRecord[]} springs
 * @property {{ trend?: Trend }} drift
 */

/**
 * @typedef {object} PostAnswers
 * @property {Session} session
 * @property {Finding[]} doctor
 * @property {SheetRead} serials
 * @property {SheetRead} measurements
 * @property {{ designation: string, springs: ImportedSpring[] }} curves
 * @property {Preview} preview
 * @property {Preview} batches
 */

/**
 * @typedef {'control' | 'stop' | 'halt' | 'run' | 'answer' | 'recover' | 'jog' | 'calibrations' | 'plans' | 'entries'
 *   | 'sim/fault' | 'sim/work'} CommandRoute
 */
