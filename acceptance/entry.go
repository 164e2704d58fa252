package acceptance

// Entry is one thing that happened to a batch. Exactly one of the pointers from Tested to Imported is set.
type Entry struct {
	At       Moment `json:"at"`
	Operator string `json:"operator,omitempty"`

	Tested    *Tested    `json:"tested,omitempty"`
	Clamped   *Clamped   `json:"clamped,omitempty"`
	Released  *Released  `json:"released,omitempty"`
	Confirmed *Confirmed `json:"confirmed,omitempty"`
	Entered   *Entered   `json:"entered,omitempty"`
	Retest    *Retest    `json:"retest,omitempty"`
	Imported  *Imported  `json:"imported,omitempty"`

	// Facts are filled in by Take, and read by Replay.
	Facts *Facts `json:"facts,omitempty"`
}

// Tested is the outcome of a Test task. An aborted one leaves the task to be done again.
type Tested struct {
	Serial string `json:"serial"`
	// Stage and StageID are the task's. Stage counts only if there is no StageID.
	Stage   int     `json:"stage"`
	StageID string  `json:"stage_id,omitempty"`
	Outcome Outcome `json:"outcome"`
}

// Clamped starts the hold of the Clamp task that is due.
type Clamped struct {
	// Number, if given, must be the task's Fixture. A request that arrives twice then cannot start the next fixture.
	Number       int      `json:"number,omitempty"`
	TemperatureC *float64 `json:"temperature_c,omitempty"`
}

// Released ends a hold. Number may be zero if only one is running.
type Released struct {
	Number       int      `json:"number,omitempty"`
	Broken       []string `json:"broken,omitempty"`
	TemperatureC *float64 `json:"temperature_c,omitempty"`
	// Void abandons the hold, and may be given at any time. The hold then counts for nothing, and its unbroken springs
	// must be clamped again.
	Void bool `json:"void,omitempty"`
	// TimeConfirmed is the operator's word that the hold has had its full time. It is needed, and goes on the
	// record, only where no clock can prove that.
	TimeConfirmed bool `json:"time_confirmed,omitempty"`
}

// Confirmed completes the Confirm task that is due.
type Confirmed struct {
	// StageID, if given, must be the task's. A request that arrives twice then cannot confirm the next task as well.
	StageID string   `json:"stage_id,omitempty"`
	Broken  []string `json:"broken,omitempty"`
}

// Entered gives some or all of a manual step's values for one spring.
type Entered struct {
	Serial string  `json:"serial"`
	Values []Value `json:"values"`
}

// Value is a number for an item with limits, and a yes or no for one without.
type Value struct {
	Name     string   `json:"name"`
	Number   *float64 `json:"number,omitempty"`
	Conforms *bool    `json:"conforms,omitempty"`
}

// Imported is a force step that another tester made. In a batch whose only step is force, a new serial adds a spring.
type Imported struct {
	Serial  string  `json:"serial"`
	Outcome Outcome `json:"outcome"`
}

// Retest opens a finished spring again. Its first record stays.
type Retest struct {
	Serial string `json:"serial"`
	Reason string `json:"reason"`
}
