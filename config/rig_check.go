package config

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/springbench/springbench/bench"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/drivers/hardware"
	"github.com/springbench/springbench/standards/message"
)

// rigChecker checks a rig file, and remembers which key has claimed each bus, port and name. The GPIO lines are checked
// by the wiring itself.
type rigChecker struct {
	*checker
	owners map[string]string
	// wholeBus is the SPI bus of an HX711, which has no chip select and so cannot share.
	wholeBus string
}

func (c *rigChecker) claim(path, thing string) {
	if other, taken := c.owners[thing]; taken {
		c.refuse(path, "rig_file.taken", "{thing} is already taken by {owner}: give each its own", thing, plain(other))
	}
	c.owners[thing] = path
}

func (c *rigChecker) pin(path string, bcm *int) int {
	return within(c.checker, path, bcm, 2, 27)
}

var (
	spiName = regexp.MustCompile(`^(?:SPI|/dev/spidev)(\d)\.(\d)$`)
	i2cName = regexp.MustCompile(`^(?:I2C|/dev/i2c-)\d+$`)
)

// spiPort gives the usual names of an SPI port's bus and of the port itself, or nothing.
func spiPort(name string) (bus, port string) {
	match := spiName.FindStringSubmatch(name)
	if match == nil {
		return "", ""
	}
	return "SPI" + match[1], "SPI" + match[1] + "." + match[2]
}

func (c *rigChecker) bus(path, name string, wantsI2C bool) string {
	bus, port := spiPort(name)
	example, fits := "SPI0.0", bus != ""
	if wantsI2C {
		example, fits = "I2C1", i2cName.MatchString(name)
	}
	switch {
	case !fits:
		c.refuse(path, "rig_file.not_a_bus",
			"{name:q} is not a bus for this device: name one like {example:q}", name, example)
	case wantsI2C:
	case bus == c.wholeBus:
		c.refuse(path, "rig_file.whole_bus",
			"{bus} is already taken by the HX711, which needs a whole bus: give each its own", bus)
	default:
		c.claim(path, port)
	}
	return name
}

func (c *rigChecker) serial(table, port string, baud *int, usualBaud int) hardware.Serial {
	if port == "" {
		c.refuse(table+".port", "rig_file.no_port",
			"this key is missing: name the serial port, such as \"/dev/serial/by-id/…\"")
	}
	c.claim(table+".port", port)
	return hardware.Serial{Port: port, Baud: cmp.Or(within(c.checker, table+".baud", baud, 1200, 115_200), usualBaud)}
}

// only refuses keys that the chosen device would ignore.
func (c *rigChecker) only(table string, applies bool, owner string, keys ...string) {
	for _, key := range keys {
		if _, given := c.lines[join(table, key)]; given && !applies {
			c.refuse(join(table, key), "rig_file.key_not_for_device",
				"this key is only for the {device}: remove it", owner)
		}
	}
}

func (c *rigChecker) adc(file adcFile) hardware.ADC {
	chip := oneOf(c.checker, "adc.chip", cmp.Or(file.Chip, hardware.ADS1220), hardware.ADS1220, hardware.NAU7802,
		hardware.HX711)
	c.only("adc", chip == hardware.ADS1220, "ads1220", "ready_pin", "supply_v")
	c.only("adc", chip == hardware.HX711, "hx711", "samples_per_s")
	c.only("adc", chip == hardware.NAU7802, "nau7802", "filter_capacitor")
	adc := hardware.ADC{
		Chip: chip, Bus: c.bus("adc.bus", file.Bus, chip == hardware.NAU7802),
		ReadyPin:        c.pin("adc.ready_pin", file.ReadyPin),
		SupplyV:         within(c.checker, "adc.supply_v", file.SupplyV, 2.3, 5.5),
		FilterCapacitor: file.FilterCapacitor,
	}
	if chip == hardware.ADS1220 {
		needed(c.checker, "adc.ready_pin", file.ReadyPin, 2, 27)
	}
	if chip == hardware.HX711 {
		c.wholeBus, _ = spiPort(adc.Bus)
		adc.SamplesPerS = within(c.checker, "adc.samples_per_s", file.SamplesPerS, 10, 80)
		if adc.SamplesPerS != 10 && adc.SamplesPerS != 80 {
			c.refuse("adc.samples_per_s", "rig_file.hx711_rate", "give 10 or 80, as the board's RATE pin sets it")
		}
	}
	return adc
}

func (c *rigChecker) motion(file motionFile) hardware.Motion {
	controller := oneOf(c.checker, "motion.controller", cmp.Or(file.Controller, hardware.Tic), hardware.Tic,
		hardware.GRBL, hardware.GRBLHAL)
	isTic := controller == hardware.Tic
	c.only("motion", isTic, "tic", "model", "current_ma", "microsteps", "crc", "baud")
	m := hardware.Motion{
		Controller: controller, Serial: c.serial("motion", file.Port, file.Baud, 115_200), Reversed: file.Reversed,
		CRC:            file.CRC,
		StepMM:         1 / needed(c.checker, "motion.steps_per_mm", file.StepsPerMM, 10, 1e6),
		TravelMM:       needed(c.checker, "motion.travel_mm", file.TravelMM, 3, maxHeightMM),
		MaxSpeedMMPerS: needed(c.checker, "motion.max_speed_mm_per_s", file.MaxSpeedMMPerS, 0.01, 500),
		AccelMMPerS2:   needed(c.checker, "motion.accel_mm_per_s2", file.AccelMMPerS2, 1, 10_000),
	}
	if !isTic && m.StepMM < 0.001 {
		c.refuse("motion.steps_per_mm", "rig_file.grbl_step",
			"GRBL reports positions to 0.001 mm: use fewer microsteps, for at most 1000 steps a millimetre")
	}
	if isTic {
		m.Model = oneOf(c.checker, "motion.model", cmp.Or(strings.TrimPrefix(file.Model, "Tic "), "(none)"), "T500",
			"T825", "T834", "T249", "36v4")
		m.CurrentMA = needed(c.checker, "motion.current_ma", file.CurrentMA, 1, 9000)
		m.Microsteps = needed(c.checker, "motion.microsteps", file.Microsteps, 1, 256)
	}
	if fastest := m.MaxStepsPerS() * m.StepMM; m.MaxSpeedMMPerS > fastest*(1+1e-9) {
		c.refuse("motion.max_speed_mm_per_s", "rig_file.step_rate",
			"the {controller} makes at most {rate:g} steps a second: give {speed:.4g} mm/s or less",
			controller, m.MaxStepsPerS(), fastest)
	}
	return m
}

func (c *rigChecker) motor(files []ratingFile) *bench.Motor {
	if len(files) == 0 {
		return nil
	}
	var motor bench.Motor
	for i, file := range files {
		at := item("motion.force_at_speed", i)
		motor.Ratings = append(motor.Ratings, bench.MotorRating{
			SpeedMMPerS: needed(c.checker, join(at, "speed_mm_per_s"), file.SpeedMMPerS, 0.01, 500),
			ForceN:      needed(c.checker, join(at, "force_n"), file.ForceN, 0.1, maxForceN),
		})
		this := motor.Ratings[i]
		for _, other := range motor.Ratings[:i] {
			if faster := this.SpeedMMPerS - other.SpeedMMPerS; faster == 0 {
				c.refuse(join(at, "speed_mm_per_s"), "rig_file.speed_twice",
					"{speed:g} mm/s is listed twice: give each speed one force", this.SpeedMMPerS)
			} else if faster*(this.ForceN-other.ForceN) > 0 {
				c.refuse(join(at, "force_n"), "rig_file.force_rises",
					"the force rises with the speed between {first:g} and {second:g} mm/s, and a stepper's can "+
						"only fall: check both rows", other.SpeedMMPerS, this.SpeedMMPerS)
			}
		}
	}
	return &motor
}

func (c *rigChecker) extras(file rigFile, w *hardware.Wiring) {
	w.Encoder = hardware.Encoder{
		Bus: c.bus("encoder.bus", file.Encoder.Bus, false), Reversed: file.Encoder.Reversed,
		ResolutionMM: needed(c.checker, "encoder.resolution_mm", file.Encoder.ResolutionMM, 1e-6, 0.01),
	}
	if t := file.Thermometer; t != nil {
		w.Thermometer = &hardware.Thermometer{
			Bus:          c.bus("thermometer.bus", t.Bus, false),
			ReferenceOhm: within(c.checker, "thermometer.reference_ohm", t.ReferenceOhm, 350, 10_000),
			NominalOhm:   within(c.checker, "thermometer.nominal_ohm", t.NominalOhm, 100, 1000),
			Wires:        within(c.checker, "thermometer.wires", t.Wires, 2, 4),
			MainsHz:      within(c.checker, "thermometer.mains_hz", t.MainsHz, 50, 60),
		}
	}
	if o := file.Oven; o != nil {
		w.Oven = &hardware.Oven{
			Serial: c.serial("oven", o.Port, o.Baud, 9600),
			Unit:   cmp.Or(within(c.checker, "oven.unit", o.Unit, 1, 247), 1),
			Model: oneOf(c.checker, "oven.model", cmp.Or(o.Model, "(none)"), "delta-dtb", "omega-cn7500",
				"eurotherm-3200"),
		}
		w.Oven.Parity = oneOf(c.checker, "oven.parity", o.Parity, "none", "even", "odd")
	}
	if g := file.Gauge; g != nil {
		w.Gauge = new(c.serial("gauge", g.Port, g.Baud, 115_200))
	}
	pins := file.Pins
	needed(c.checker, "pins.emergency_stop", pins.EmergencyStop, 2, 27)
	w.Pins = hardware.Pins{
		EmergencyStop: c.pin("pins.emergency_stop", pins.EmergencyStop), Guard: c.pin("pins.guard", pins.Guard),
		Start: c.pin("pins.start", pins.Start), Heartbeat: c.pin("pins.heartbeat", pins.Heartbeat),
		PassLamp: c.pin("pins.pass_lamp", pins.PassLamp), FailLamp: c.pin("pins.fail_lamp", pins.FailLamp),
	}
	for i, bcm := range pins.Limits {
		w.Pins.Limits = append(w.Pins.Limits, c.pin(item("pins.limits", i), &bcm))
	}
}

func (c *rigChecker) cells(files []loadCellFile, adc hardware.ADC) []LoadCell {
	if len(files) == 0 {
		c.refuse("load_cell", "rig_file.no_cell",
			"the rig has no load cell: add a [[load_cell]] table with capacity_n and sensitivity_mv_per_v")
	}
	// The ADC's range must reach beyond the cell's capacity, or the overload guard could never see an overload.
	highestMVPerV := 0.85 * (1 << 23) / adc.Datasheet().CountsPerMVPerV
	var cells []LoadCell
	for i, file := range files {
		at := func(key string) string { return join(item("load_cell", i), key) }
		cell := LoadCell{
			CapacityN: needed(c.checker, at("capacity_n"), file.CapacityN, 0.1, maxForceN),
			SensitivityMVPerV: needed(c.checker, at("sensitivity_mv_per_v"), file.SensitivityMVPerV, 0.1,
				highestMVPerV),
			ErrorPct:        cmp.Or(within(c.checker, at("error_pct"), file.ErrorPct, 0.001, 2), usualCellErrorPct),
			MaxForceN:       within(c.checker, at("max_force_n"), file.MaxForceN, 0.1, maxForceN),
			StiffnessNPerMM: within(c.checker, at("stiffness_n_per_mm"), file.StiffnessNPerMM, 1, 1e8),
			Reversed:        file.Reversed,
		}
		if cell.MaxForceN > cell.CapacityN {
			c.refuse(at("max_force_n"), "rig_file.beyond_capacity",
				"{force:g} N is beyond the cell's capacity of {capacity:g} N: lower it",
				cell.MaxForceN, cell.CapacityN)
		}
		cell.Name = cmp.Or(file.Name, fmt.Sprintf("%gN", cell.CapacityN))
		field := message.New("field.cell", "cell's name")
		if err := acceptance.CheckField(field, cell.Name, 60); err != nil {
			c.place(at("name"), err)
		}
		if slices.ContainsFunc(cells, func(other LoadCell) bool { return other.Name == cell.Name }) {
			c.refuse(at("name"), "rig_file.cell_name_twice",
				"another load cell is called {name:q}: give each its own name", cell.Name)
		}
		cells = append(cells, cell)
	}
	return cells
}

// usualCellErrorPct is the combined error of an ordinary industrial cell.
const usualCellErrorPct = 0.02
