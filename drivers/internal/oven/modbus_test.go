package oven

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/simonvetter/modbus"

	"github.com/springbench/springbench/drivers/internal/plant"
	"github.com/springbench/springbench/drivers/internal/serialport"
	"github.com/springbench/springbench/drivers/internal/serialport/ptytest"
)

// The first three frames are printed in Delta's DTB manual; the others follow from the CRC's definition.
const (
	frameRead      = "\x01\x03\x10\x00\x00\x02\xC0\xCB"
	frameValues    = "\x01\x03\x04\x01\xF4\x03\x20\xBB\x15"
	frameSet       = "\x01\x06\x10\x01\x03\x20\xDD\xE2"
	frameRun       = "\x01\x05\x08\x14\xFF\x00\xCE\x5E"
	frameException = "\x01\x83\x02\xC0\xF1"
)

func TestVectors(t *testing.T) {
	read := newRequest(1, readRegisters, 0x1000, 2)
	for want, got := range map[string]request{
		frameRead: read, frameSet: newRequest(1, writeRegister, 0x1001, 800),
		frameRun: newRequest(1, writeBit, 0x0814, bitOn),
	} {
		if string(got[:]) != want {
			t.Errorf("got % X, want % X", got, want)
		}
	}
	if value, err := read.parse([]byte(frameValues)); value != 500 || err != nil {
		t.Errorf("got %d, %v", value, err)
	}
	if _, err := read.parse([]byte(frameException)); err == nil || !strings.Contains(err.Error(), "exception 2") {
		t.Errorf("got %v", err)
	}
}

func TestEmulatorAnswersVectors(t *testing.T) {
	config := testConfig(DeltaDTB)
	config.AmbientC, config.TimeConstant = 50, 1000*time.Hour
	e := NewEmulator(&plant.Timeline{}, config)
	port := e.Connect(config.Mode)
	absent := newRequest(1, readRegisters, 0x2000, 1)
	for _, c := range [][2]string{
		{frameSet, frameSet}, {frameRun, frameRun}, {frameRead, frameValues}, {string(absent[:]), frameException},
		{frameRead + frameRead, ""}, {frameRead[:7] + "\x00", ""},
	} {
		must(t, port.Write([]byte(c[0])))
		e.timeline.Sleep(time.Second)
		reply := make([]byte, 32)
		if n, _ := port.Read(reply, 0); string(reply[:n]) != c[1] {
			t.Errorf("% X got % X, want % X", c[0], reply[:n], c[1])
		}
	}
}

func TestEmulatorAgainstAnotherClient(t *testing.T) {
	config := testConfig(DeltaDTB)
	config.Mode = serialport.Mode{Baud: 19200}
	e := NewEmulator(&plant.Timeline{}, config)
	server := ptytest.Serve(t, e.timeline, e.Connect(config.Mode))
	client, err := modbus.NewClient(&modbus.ClientConfiguration{
		URL: "rtu://" + server.Path, Speed: 19200, Timeout: 20 * time.Second,
	})
	must(t, err)
	must(t, client.Open())
	defer func() { must(t, client.Close()) }()
	must(t, errors.Join(client.WriteCoil(0x0814, false), client.WriteRegister(0x1001, 1234)))
	setpoint, err := client.ReadRegister(0x1001, modbus.HOLDING_REGISTER)
	must(t, err)
	running, err := client.ReadDiscreteInput(0x0814)
	must(t, err)
	_, err = client.ReadRegister(7, modbus.HOLDING_REGISTER)
	if setpoint != 1234 || running || !errors.Is(err, modbus.ErrIllegalDataAddress) {
		t.Errorf("setpoint %d, running %t, an absent register gave %v", setpoint, running, err)
	}
}

func FuzzParse(f *testing.F) {
	for _, frame := range []string{frameValues, frameSet, frameException} {
		f.Add([]byte(frame), uint8(27))
	}
	f.Fuzz(func(t *testing.T, reply []byte, bit uint8) {
		for _, r := range []request{newRequest(1, readRegisters, 0x1000, 2), newRequest(1, readBits, 0x0814, 1),
			request([]byte(frameSet))} {
			if _, err := r.parse(reply); err != nil {
				continue
			}
			spoilt := bytes.Clone(reply)
			spoilt[int(bit/8)%len(spoilt)] ^= 1 << (bit % 8)
			if value, err := r.parse(spoilt); err == nil {
				t.Errorf("% X passed as %d", spoilt, value)
			}
		}
	})
}
