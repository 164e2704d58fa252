package bench

import "math"

// Motor says how hard a drive can push at each speed. A stepper's torque falls as it turns faster, and one that is
// asked for more loses its steps.
type Motor struct {
	Ratings []MotorRating
}

// MotorRating is a force that the drive gives at a speed, and so at any lower one.
type MotorRating struct {
	SpeedMMPerS, ForceN float64
}

// strongestN is the most that the motor gives at any speed. A motor that is not described has no limit.
func (m *Motor) strongestN() float64 {
	if m == nil || len(m.Ratings) == 0 {
		return math.Inf(1)
	}
	var forceN float64
	for _, rating := range m.Ratings {
		forceN = max(forceN, rating.ForceN)
	}
	return forceN
}

// speedAt is the highest rated speed at which the motor gives a force, or all that it has. Nothing is assumed
// between two ratings, since a torque curve sags there.
func (m *Motor) speedAt(forceN float64) float64 {
	if m == nil || len(m.Ratings) == 0 {
		return math.Inf(1)
	}
	forceN = min(forceN, m.strongestN())
	var speedMMPerS float64
	for _, rating := range m.Ratings {
		if rating.ForceN >= forceN {
			speedMMPerS = max(speedMMPerS, rating.SpeedMMPerS)
		}
	}
	return speedMMPerS
}
