package tic

import "encoding/binary"

// Commands of the compact protocol.
const (
	cmdTargetPosition = 0xE0
	cmdTargetVelocity = 0xE3
	cmdSetPosition    = 0xEC
	cmdHome           = 0x97
	cmdKeepAlive      = 0x8C
	cmdEnergise       = 0x85
	cmdExitSafeStart  = 0x83
	cmdClearDriver    = 0x8A
	cmdTopSpeed       = 0xE6
	cmdStartingSpeed  = 0xE5
	cmdAcceleration   = 0xEA
	cmdDeceleration   = 0xE9
	cmdStepMode       = 0x94
	cmdCurrent        = 0x91
	cmdRead           = 0xA1
	cmdReadAndClear   = 0xA2
	cmdReadSetting    = 0xA8
)

// Offsets of variables, and the lengths of the two blocks that are polled.
const (
	varStatus        = 0x00
	varStartingSpeed = 0x12
	varDeceleration  = 0x1A
	varMotion        = 0x22
	varStepMode      = 0x49

	statusBytes = 5
	motionBytes = 8
)

const (
	stateStarting = 8
	stateNormal   = 10

	flagUncertain    = 1 << 1
	flagForwardLimit = 1 << 2
	flagReverseLimit = 1 << 3
	flagHoming       = 1 << 4

	errorDeenergised = 1 << 0
	errorDriver      = 1 << 1
	errorLowSupply   = 1 << 2
	errorKillSwitch  = 1 << 3
	errorSerial      = 1 << 5
	errorTimeout     = 1 << 6
	errorSafeStart   = 1 << 7
	errorLine        = 1 << 8

	// The Tic counts speed in steps per 10,000 s and acceleration in steps/s per 100 s.
	speedUnits   = 10_000
	accelUnits   = 100
	slowestSpeed = 7
	leastAccel   = 100
	maxStepsPerS = 50_000
)

func crc7(message []byte) byte {
	var crc byte
	for _, b := range message {
		crc ^= b
		for range 8 {
			crc = (crc ^ 0x91*(crc&1)) >> 1
		}
	}
	return crc
}

// batch collects packets for one write.
type batch struct {
	crc   bool
	bytes []byte
}

func (b *batch) add(packet ...byte) {
	b.bytes = append(b.bytes, packet...)
	if b.crc {
		b.bytes = append(b.bytes, crc7(packet))
	}
}

// add32 sends the top bits of the four bytes first, since only a command may have bit 7 set.
func (b *batch) add32(command byte, value int64) {
	packet := [6]byte{command}
	for i := range 4 {
		part := byte(value >> (8 * i))
		packet[1] |= part >> 7 << i
		packet[2+i] = part & 0x7F
	}
	b.add(packet[:]...)
}

// addPoll asks for the motion and then the status. Without a CRC the motion is read twice, so that a corrupted byte
// shows as a difference. The status comes last, so that a stray byte before it gives an invalid state and is noticed.
func (b *batch) addPoll(statusCommand byte) {
	b.add(cmdKeepAlive)
	b.add(cmdRead, varMotion, motionBytes)
	if !b.crc {
		b.add(cmdRead, varMotion, motionBytes)
	}
	b.add(statusCommand, varStatus, statusBytes)
}

func pollReplyBytes(crc bool) int {
	if crc {
		return motionBytes + 1 + statusBytes + 1
	}
	return 2*motionBytes + statusBytes
}

// report is the answer to a poll.
type report struct {
	positions [2]int64
	// still is true if both readings show the same position and no speed.
	still        bool
	state, flags byte
	// errors are those present now; history adds those that have come and gone.
	errors, history uint16
}

func parseReport(reply []byte, crc bool) (r report, ok bool) {
	if len(reply) != pollReplyBytes(crc) {
		return r, false
	}
	first, second, status := reply[:motionBytes], reply[motionBytes:], reply[len(reply)-statusBytes:]
	if crc {
		second, status = first, reply[motionBytes+1:]
		if crc7(first) != reply[motionBytes] || crc7(status[:statusBytes]) != status[statusBytes] {
			return r, false
		}
	}
	le := binary.LittleEndian
	r.positions = [2]int64{int64(int32(le.Uint32(first))), int64(int32(le.Uint32(second)))}
	r.still = r.positions[0] == r.positions[1] && le.Uint32(first[4:])|le.Uint32(second[4:]) == 0
	r.state, r.flags, r.errors = status[0], status[1], le.Uint16(status[2:])
	r.history = r.errors | uint16(status[4])
	return r, r.state <= stateNormal && r.state%2 == 0
}
