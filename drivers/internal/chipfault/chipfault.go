// Package chipfault words the failures of a bus, which are the same for every chip on it.
package chipfault

import (
	"periph.io/x/conn/v3/spi"

	"github.com/springbench/springbench/drivers"
)

// SPISetUp is the error of a port that refuses a chip's speed or mode.
func SPISetUp(chip string, port spi.Port, err error) error {
	return drivers.Errorf("spi.cannot_set_up", "{chip}: cannot set up {port}: {cause}", chip, port.String(), err)
}

// SPITransfer is the error of a transfer that the kernel did not carry out. It wraps drivers.ErrSilent.
func SPITransfer(chip string, err error) error {
	return drivers.Errorf("spi.transfer_failed", "{chip}: {cause}: the SPI transfer failed: {detail}",
		chip, drivers.ErrSilent, err)
}
