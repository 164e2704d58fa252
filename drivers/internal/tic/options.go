package tic

import (
	"math"
	"math/bits"

	"github.com/springbench/springbench/drivers"

	"github.com/springbench/springbench/drivers/internal/serialport/stepper"
)

// Model is the board. The Tic cannot be asked over its serial line, and the same
// current code means a different current on each.
type Model string

// The models.
const (
	T500  Model = "T500"
	T825  Model = "T825"
	T834  Model = "T834"
	T249  Model = "T249"
	T36v4 Model = "36v4"
)

// Options describe the axis and its Tic.
type Options struct {
	stepper.Options
	Model Model
	// CurrentMA is the coil current; the nearest one below that the model offers is used.
	CurrentMA int
	// Microsteps per full step: 1, 2, 4 and so on.
	Microsteps int
	// CRC must match the Tic's stored settings, for both commands and replies.
	CRC bool
}

// t500CurrentsMA is indexed by the code.
var t500CurrentsMA = [...]int{
	0, 1, 174, 343, 495, 634, 762, 880, 990, 1092, 1189, 1281, 1368, 1452, 1532, 1611, 1687,
	1762, 1835, 1909, 1982, 2056, 2131, 2207, 2285, 2366, 2451, 2540, 2634, 2734, 2843, 2962, 3093,
}

// ratings are the bounds of a model. One with no maPerCode uses the table.
type ratings struct {
	maPerCode          float64
	leastMA, mostMA    int
	finestMicrosteps   int
	coarseAtLargeCodes bool
}

var models = map[Model]ratings{
	T500:  {0, 174, 3093, 8, false},
	T825:  {32, 32, 3968, 32, true},
	T834:  {32, 32, 3456, 32, true},
	T249:  {40, 40, 4480, 32, true},
	T36v4: {71.615, 72, 3939, 256, false},
}

// setup is the options in the Tic's units.
type setup struct {
	topSpeed, accel   int64
	stepMode, current byte
}

func (o Options) setup() (setup, error) {
	if err := o.Check(maxStepsPerS); err != nil {
		return setup{}, err
	}
	r, known := models[o.Model]
	accel := o.AccelMMPerS2 / o.StepMM * accelUnits
	switch {
	case !known:
		return setup{}, drivers.Errorf("tic.unknown_model",
			"{model:q} is no Tic model: use T500, T825, T834, T249 or 36v4", o.Model)
	case o.CurrentMA < r.leastMA || o.CurrentMA > r.mostMA:
		return setup{}, drivers.Errorf("tic.bad_current",
			"a Tic {model} cannot give {current} mA: choose from {least} to {most} mA, within the motor's rating",
			o.Model, o.CurrentMA, r.leastMA, r.mostMA)
	case bits.OnesCount(uint(o.Microsteps)) != 1 || o.Microsteps < 1 || o.Microsteps > r.finestMicrosteps:
		return setup{}, drivers.Errorf("tic.bad_microsteps",
			"a Tic {model} cannot make {microsteps} microsteps: choose a power of two from 1 to {most}",
			o.Model, o.Microsteps, r.finestMicrosteps)
	case accel < leastAccel || accel > math.MaxInt32:
		return setup{}, drivers.Errorf("tic.bad_acceleration",
			"a Tic cannot accelerate at {acceleration:.3g} steps/s²: choose from 1 to 21 million", accel/accelUnits)
	}
	mode := bits.TrailingZeros(uint(o.Microsteps))
	if mode > 5 {
		mode++ // Code 6 is a second kind of half step.
	}
	return setup{
		topSpeed: speedCode(o.MaxSpeedMMPerS / o.StepMM), accel: int64(math.Round(accel)),
		stepMode: byte(mode), current: r.currentCode(o.CurrentMA),
	}, nil
}

func (r ratings) currentCode(currentMA int) byte {
	if r.maPerCode == 0 {
		code := len(t500CurrentsMA) - 1
		for t500CurrentsMA[code] > currentMA {
			code--
		}
		return byte(code)
	}
	code := byte(float64(currentMA) / r.maPerCode)
	switch {
	case r.coarseAtLargeCodes && code > 64:
		code &^= 3
	case r.coarseAtLargeCodes && code > 32:
		code &^= 1
	}
	return code
}

func speedCode(stepsPerS float64) int64 {
	return max(int64(math.Round(stepsPerS*speedUnits)), slowestSpeed)
}
