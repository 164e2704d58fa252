package tic

import (
	"bytes"
	"testing"
	"time"

	"github.com/springbench/springbench/drivers/internal/serialport/stepper/steppertest"
)

// The vectors follow section 9 of the Tic user's guide. Each ends in its CRC.
func TestVectors(t *testing.T) {
	for _, c := range []struct {
		command byte
		value   int64
		want    string
	}{
		{cmdTargetPosition, 1_234_567_890, "\xE0\x05\x52\x02\x16\x49\x6A"},
		{cmdTargetPosition, 200, "\xE0\x01\x48\x00\x00\x00\x10"},
		{cmdTargetPosition, -200, "\xE0\x0E\x38\x7F\x7F\x7F\x4C"},
		{cmdTargetPosition, -1, "\xE0\x0F\x7F\x7F\x7F\x7F\x06"},
		{cmdTargetVelocity, 0, "\xE3\x00\x00\x00\x00\x00\x22"},
	} {
		b := batch{crc: true}
		if b.add32(c.command, c.value); string(b.bytes) != c.want {
			t.Errorf("%d is sent as % X, want % X", c.value, b.bytes, c.want)
		}
		if e := emulate(true, c.want); int64(e.wantedPosition) != c.value || e.errorsNow&emuBadSerial != 0 {
			t.Errorf("the emulator read % X as %d, with errors %#x", c.want, e.wantedPosition, e.errorsNow)
		}
	}
	for _, vector := range []string{"\x83\x01\x17", "\x8C\x22", "\xA1\x22\x04\x1A", "\xAA\x0E\x14\x03\x47"} {
		message, want := []byte(vector[:len(vector)-1]), vector[len(vector)-1]
		if crc7(message) != want || emuCRC(message) != want {
			t.Errorf("CRC of % X: driver %02X, emulator %02X, want %02X", message, crc7(message), emuCRC(message), want)
		}
	}
}

func emulate(crc bool, input string) *Emulator {
	config, motor := FactoryConfig(), steppertest.NewMotor()
	config.CRC = crc
	e := NewEmulator(motor.Timeline, motor, config)
	for _, b := range []byte(input) {
		e.receive(b)
	}
	return e
}

func TestEmulatorIsStrict(t *testing.T) {
	if e := emulate(true, "\xAA\x0E\x14\x03\x47"); e.stepMode != 3 {
		t.Errorf("Pololu framing gave step mode %d", e.stepMode)
	}
	if e := emulate(false, "\xAA\x0F\x14\x03"); e.stepMode != 0 {
		t.Error("it obeyed another device's command")
	}
	for _, input := range []string{"\x8C\x23", "\xE0\x01\x8C\x22", "\x01", "\xFF"} {
		if e := emulate(true, input); e.errorsNow&emuBadSerial == 0 {
			t.Errorf("% X raised no serial error", input)
		}
	}
	e := emulate(false, "\xE0\x01\x48\x00\x00\x00")
	if e.timeline.Sleep(900 * time.Millisecond); e.steps != 0 {
		t.Error("it moved in safe start")
	}
	e.receive(0x83)
	if e.timeline.Sleep(500 * time.Millisecond); e.steps < 49 || e.steps > 51 {
		t.Errorf("half a second at 400 steps/s² towards the old target made %d steps, want 50", e.steps)
	}
}

func FuzzParseReport(f *testing.F) {
	f.Add([]byte("\x05\x00\x00\x00\x00\x00\x00\x00\x05\x00\x00\x00\x00\x00\x00\x00\x0A\x01\x00\x00\x00"), uint8(3))
	f.Add(append(make([]byte, 9), 10, 1, 0, 0, 0, crc7([]byte{10, 1, 0, 0, 0})), uint8(9))
	f.Fuzz(func(t *testing.T, reply []byte, bit uint8) {
		for _, crc := range []bool{false, true} {
			good, ok := parseReport(reply, crc)
			if !ok {
				continue
			}
			spoilt := bytes.Clone(reply)
			spoilt[int(bit/8)%len(spoilt)] ^= 1 << (bit % 8)
			r, ok := parseReport(spoilt, crc)
			if ok && (crc || good.still && r.still && r.positions != good.positions) {
				t.Errorf("% X passed as %+v", spoilt, r)
			}
		}
	})
}
