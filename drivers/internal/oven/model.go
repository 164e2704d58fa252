package oven

import (
	"fmt"

	"github.com/springbench/springbench/drivers"
)

// Model is the controller's family.
type Model string

// The models. The CN7500 has the registers of the DTB.
const (
	DeltaDTB      Model = "delta-dtb"
	OmegaCN7500   Model = "omega-cn7500"
	Eurotherm3200 Model = "eurotherm-3200"
)

// The things that are polled, in this order. A measured value counts once the health after it is good.
const (
	itemMeasured = iota
	itemHealth
	itemSetpoint
	itemRun
	itemCount
)

// demand is a setting that must lie within bounds.
type demand struct {
	point
	least, most uint16
	remedy      error
}

// registers is the map of a model.
type registers struct {
	items [itemCount]point
	// run and stop are the values of itemRun.
	run, stop uint16
	demands   []demand
	// decimals holds the number of decimal places; without it there is one.
	decimals *point
	// check finds an error in the value of itemHealth or itemMeasured.
	check func(item int, value uint16) error
}

var (
	errStarting = drivers.Errorf("oven.starting",
		"{cause} and has no reading yet: check the controller's power", drivers.ErrRestarted)
	errSensor = drivers.Errorf("oven.sensor",
		"the controller's sensor is open or out of range: check the sensor and its wires")

	errNotCelsius     = drivers.Errorf("oven.set_celsius", "set its unit to °C")
	errDecimals       = drivers.Errorf("oven.set_decimals", "set it to one decimal place or none")
	errRemoteSetpoint = drivers.Errorf("oven.set_local", "switch its remote setpoint off")
)

func (m Model) registers() (registers, error) {
	switch m {
	case DeltaDTB, OmegaCN7500:
		return registers{
			items: [...]point{{address: 0x1000}, {address: 0x1005}, {address: 0x1001}, {0x0814, true}},
			run:   1, stop: 0, check: checkDelta,
			demands: []demand{{point{0x0811, true}, 1, 1, errNotCelsius}},
		}, nil
	case Eurotherm3200:
		return registers{
			items: [...]point{{address: 1}, {address: 75}, {address: 2}, {address: 199}},
			run:   0, stop: 1, check: checkEurotherm, decimals: &point{address: 525},
			demands: []demand{
				{point{address: 516}, 0, 0, errNotCelsius},
				{point{address: 525}, 0, 1, errDecimals},
				{point{address: 276}, 0, 0, errRemoteSetpoint},
			},
		}, nil
	}
	return registers{}, drivers.Errorf("oven.unknown_model",
		"{model:q} is no oven controller: use {first}, {second} or {third}", m, DeltaDTB, OmegaCN7500, Eurotherm3200)
}

var errManual = drivers.Errorf("oven.manual_mode",
	"the controller is in manual or program mode and ignores its setpoint: set it to automatic (PID) control")

func checkDelta(item int, value uint16) error {
	switch {
	case item == itemHealth && value > 1:
		return errManual
	case item == itemHealth || value>>8 != 0x80:
		return nil
	case value == 0x8002:
		return errStarting
	case value == 0x8003 || value == 0x8004:
		return errSensor
	}
	return drivers.Errorf("oven.failure",
		"the controller reports its own failure {number}: switch it off and on, and replace it if that stays",
		fmt.Sprintf("%#04x", value))
}

func checkEurotherm(item int, value uint16) error {
	const manual, sensorBreak, overRange = 1 << 4, 1 << 5, 1 << 10
	switch {
	case item == itemHealth && value&(sensorBreak|overRange) != 0:
		return errSensor
	case item == itemHealth && value&manual != 0:
		return errManual
	}
	return nil
}
