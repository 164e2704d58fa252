package batches

import (
	"crypto/rand"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/springbench/springbench/acceptance"
)

// machineNow is the present moment, by the date and by the machine's uptime.
func machineNow() acceptance.Moment {
	now := acceptance.Moment{UnixMS: time.Now().UnixMilli(), Synchronised: DateIsSynchronised()}
	text, _ := os.ReadFile("/proc/uptime") // A failure shows as an uptime that cannot be parsed.
	seconds, _, _ := strings.Cut(string(text), " ")
	if uptime, err := time.ParseDuration(seconds + "s"); err == nil && bootID() != "" {
		now.Boot, now.UptimeMS = bootID(), uptime.Milliseconds()
	} else {
		// If the kernel does not give its boot id and uptime, a time can be proved only within the life of this
		// process.
		now.Boot, now.UptimeMS = processID, time.Since(processStart).Milliseconds()
	}
	return now
}

var processID, processStart = rand.Text(), time.Now()

var bootID = sync.OnceValue(func() string {
	id, _ := os.ReadFile("/proc/sys/kernel/random/boot_id") // A failure leaves it empty.
	return strings.TrimSpace(string(id))
})
