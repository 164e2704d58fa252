package sim

import (
	"math"
	"math/rand/v2"
)

// Scatter is how a production run spreads around its nominal spring.
type Scatter struct {
	// ForcePct is the standard deviation of the force at a given deflection.
	ForcePct float64
	// HeightMM is the standard deviation of the free height.
	HeightMM float64
	// FlawedPct is the share of springs with a crack that opens within 12 h of setting.
	FlawedPct float64
	// LifeCycles is the life that 98 % reach; zero means that none wears out.
	LifeCycles int
}

// lifeShape is a Weibull shape typical of fatigue in spring steel.
const lifeShape = 3

// Draw makes the spring with the given index in a run. It depends on nothing but its arguments.
func (s Scatter) Draw(nominal Spring, seed uint64, index int) Spring {
	random := rand.New(rand.NewPCG(seed, uint64(index)+1))
	first, last := nominal.Curve[0], nominal.Curve[len(nominal.Curve)-1]
	strokeMM := nominal.strokeMM()
	strength := max(0.1, 1+s.ForcePct/100*random.NormFloat64())
	tallerMM := min(max(s.HeightMM*random.NormFloat64(), -strokeMM/2), strokeMM/2)

	spring := nominal
	spring.Curve = make([]Point, len(nominal.Curve))
	for i, p := range nominal.Curve {
		spring.Curve[i] = Point{HeightMM: p.HeightMM + tallerMM, ForceN: p.ForceN * strength}
		if first.HeightMM > last.HeightMM {
			// The flat height stays, so a taller spring has a longer stroke and more force.
			stretch := 1 + tallerMM/strokeMM
			spring.Curve[i] = Point{
				HeightMM: last.HeightMM + (p.HeightMM-last.HeightMM)*stretch, ForceN: p.ForceN * strength * stretch,
			}
		}
	}

	flaw, moment, life := random.Float64(), random.Float64(), random.ExpFloat64()
	if flaw < s.FlawedPct/100 {
		spring.BreaksAfterHoldS = 60 + moment*11*3600
	}
	if s.LifeCycles > 0 {
		cycles := float64(s.LifeCycles) * math.Pow(life/-math.Log(0.98), 1.0/lifeShape)
		spring.BreaksAfterCycles = int(min(cycles+1, math.MaxInt32))
	}
	return spring
}
