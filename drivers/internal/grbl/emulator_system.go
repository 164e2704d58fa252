package grbl

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
)

func emuFactorySettings(hal bool) map[int]float64 {
	s := map[int]float64{
		0: 10, 1: 25, 2: 0, 3: 0, 4: 0, 5: 0, 6: 0, 10: 1, 11: 0.01, 12: 0.002, 13: 0,
		20: 0, 21: 0, 22: 0, 23: 0, 24: 25, 25: 500, 26: 250, 27: 1, 30: 1000, 31: 0, 32: 0,
	}
	for axis := range 3 {
		s[100+axis], s[110+axis], s[120+axis], s[130+axis] = 250, 500, 10, 200
	}
	if hal {
		s[0], s[4], s[10], s[481] = 5, 7, 511, 0
	}
	return s
}

func emuIsDecimal(number int) bool {
	return number >= 100 && number < 200 || slices.Contains([]int{11, 12, 24, 25, 27}, number)
}

// emuClean drops what the firmware drops as it reads a line.
func emuClean(raw []byte) string {
	var kept []byte
	inComment := false
	for _, b := range raw {
		switch {
		case inComment:
			inComment = b != ')'
		case b == ';':
			return strings.ToUpper(string(kept))
		case b == '(':
			inComment = true
		case b > ' ' && b != '/':
			kept = append(kept, b)
		}
	}
	return strings.ToUpper(string(kept))
}

// answer ends a line with "ok", or with the error of that number.
func (e *Emulator) answer(code int) {
	e.running = false
	if code == 0 {
		e.say("ok")
	} else {
		e.say("error:" + strconv.Itoa(code))
	}
}

func (e *Emulator) execute(line string) {
	switch {
	case len(line) > 79:
		e.answer(11)
	case line == "":
		e.stickyError = 0
		e.answer(0)
	case line[0] == '$':
		e.stickyError = 0
		e.system(line[1:])
	case e.status == "Alarm" || e.status == "Jog":
		e.answer(9)
	case e.stickyError != 0:
		e.answer(e.stickyError)
	default:
		e.gcode(line, false, func(code int) {
			if e.config.HAL {
				e.stickyError = code
			}
			e.answer(code)
		})
	}
}

func (e *Emulator) system(command string) {
	code := 0
	switch jog, isJog := strings.CutPrefix(command, "J="); {
	case command == "":
		e.say("[HLP:$$ $# $G $I $N $x=val $Nx=line $J=line $SLP $C $X $H ~ ! ? ctrl-x]")
	case command == "G":
		e.sayModes()
	case command == "X":
		if e.status == "Alarm" {
			e.status = "Idle"
			e.say("[MSG:Caution: Unlocked]")
		}
	case isJog && (e.status == "Idle" || e.status == "Jog"):
		e.gcode(jog, true, e.answer)
		return
	case command == "$" && e.status != "Run":
		e.saySettings()
	case isJog || e.status != "Idle" && e.status != "Alarm":
		code = 8
	case command[0] == 'H' && e.eeprom[22] == 0:
		code = 5
	case command == "H":
		e.home()
		return
	case command[0] == 'H':
		e.status, code = "Home", 3
	case e.hangsOn(command):
		e.freeze()
		return
	default:
		code = e.atRest(command)
	}
	e.answer(code)
}

// hangsOn plays the defect of grblHAL's builds from 18 July to 17 August 2026.
func (e *Emulator) hangsOn(command string) bool {
	build, _ := strconv.Atoi(e.config.HALBuild)
	return e.config.HAL && build > 20260717 && build < 20260818 && e.wasReset && strings.Contains(command, "=")
}

// atRest runs the commands that read or write the EEPROM.
func (e *Emulator) atRest(command string) int {
	switch {
	case command == "I" && e.config.HAL:
		e.say("[VER:1.1f." + e.config.HALBuild + ":]")
		e.say("[OPT:VNML+,100,1024,3,0]")
		e.say("[FIRMWARE:grblHAL]")
	case command == "I":
		e.say("[VER:1.1h.20190830:]")
		e.say("[OPT:V,15,128]")
	case command == "N":
		e.say("$N0=" + e.config.StartUpLine)
		e.say("$N1=")
	case command == "#":
		for _, name := range []string{"G54", "G55", "G56", "G57", "G58", "G59", "G28", "G30", "G92"} {
			e.say(fmt.Sprintf("[%s:%.3f,0.000,0.000]", name, map[string]float64{"G54": e.g54MM, "G92": e.g92MM}[name]))
		}
		e.say("[TLO:0.000]")
		e.say("[PRB:0.000,0.000,0.000:0]")
	case command[0] == 'J':
		return 3
	default:
		return e.store(command)
	}
	return 0
}

func (e *Emulator) store(command string) int {
	key, rest, ok := emuNumber(command)
	if !ok {
		return 2
	}
	value, tail, ok := emuNumber(strings.TrimPrefix(rest, "="))
	number := int(key)
	old, exists := e.eeprom[number]
	switch {
	case !ok || tail != "" || !exists:
		return 3
	case value < 0:
		return 4
	case number == 0 && value < 3:
		return 6
	case number == 20 && value != 0 && e.eeprom[22] == 0:
		return 10
	case !emuIsDecimal(number) && number != 30 && number != 31 && !e.config.HAL:
		value = float64(int(value) % 256)
	}
	if e.eeprom[number] = value; value != old {
		e.deafUntil = e.timeline.Now() + e.config.EEPROMDeafness
	}
	if number == 13 {
		e.wcoIn = 0
	}
	return 0
}

func (e *Emulator) saySettings() {
	for _, number := range slices.Sorted(maps.Keys(e.eeprom)) {
		decimals := 0
		if emuIsDecimal(number) {
			decimals = 3
		}
		e.say(fmt.Sprintf("$%d=%.*f", number, decimals, e.eeprom[number]))
	}
}

func (e *Emulator) sayModes() {
	units, distance := 21, 90
	if e.inches {
		units = 20
	}
	if e.relative {
		distance = 91
	}
	e.say(fmt.Sprintf("[GC:G%d G54 G17 G%d G%d G94 M5 M9 T0 F%s S0]", e.motion, units, distance,
		e.appendLength(nil, e.feed, 0)))
}

// appendLength prints millimetres, or inches with one more decimal.
func (e *Emulator) appendLength(text []byte, mm float64, decimals int) []byte {
	if e.eeprom[13] != 0 {
		mm, decimals = mm/25.4, decimals+1
	}
	unit := int64(math.Pow10(decimals))
	count := int64(math.Round(math.Abs(mm) * float64(unit)))
	if mm < 0 {
		text = append(text, '-')
	}
	text = strconv.AppendInt(text, count/unit, 10)
	if decimals > 0 {
		// Adding a leading 1 keeps the fraction's leading zeros. The 1 is then replaced by the decimal point.
		point := len(text)
		text = strconv.AppendInt(text, unit+count%unit, 10)
		text[point] = '.'
	}
	return text
}

func (e *Emulator) appendAxes(text []byte, name string, xMM float64) []byte {
	text = e.appendLength(append(text, name...), xMM, 3)
	text = e.appendLength(append(text, ','), 0, 3)
	return e.appendLength(append(text, ','), 0, 3)
}

func (e *Emulator) report() {
	if e.mute || !e.asked {
		return
	}
	e.asked = false
	mask, offsetMM := int(e.eeprom[10]), e.g54MM+e.g92MM
	text := append(append(e.text[:0], '<'), e.status...)
	if mask&1 != 0 {
		text = e.appendAxes(text, "|MPos:", e.positionMM())
	} else {
		text = e.appendAxes(text, "|WPos:", e.positionMM()-offsetMM)
	}
	if mask&2 != 0 {
		text = strconv.AppendInt(append(text, "|Bf:"...), int64(e.slots()-len(e.blocks)), 10)
		text = strconv.AppendInt(append(text, ','), int64(e.receiveBytes()-len(e.received)), 10)
	}
	text = append(e.appendLength(append(text, "|FS:"...), 60*e.stepsPerS/e.eeprom[100], 0), ",0"...)
	if e.motor.AtHome() {
		text = append(text, "|Pn:X"...)
	}
	busy := 0
	if e.status != "Idle" && e.status != "Alarm" {
		busy = 10
	}
	e.wcoIn--
	e.ovIn--
	if e.wcoIn < 0 {
		text, e.wcoIn = e.appendAxes(text, "|WCO:", offsetMM), 9+2*busy
	} else if e.ovIn < 0 {
		text, e.ovIn = append(text, "|Ov:100,100,100"...), 9+busy
	}
	text = append(text, ">\r\n"...)
	e.text = text
	e.line.Send(text)
}
