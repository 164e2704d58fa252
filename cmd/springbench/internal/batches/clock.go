package batches

import (
	"os"
	"strings"
	"sync"
	"time"

	"github.com/springbench/springbench/acceptance"
)

var bootID = sync.OnceValue(func() string {
	id, _ := os.ReadFile("/proc/sys/kernel/random/boot_id") // Without one, moments are compared by their dates.
	return strings.TrimSpace(string(id))
})

// machineNow is the present moment, by the date and by the machine's uptime.
func machineNow() acceptance.Moment {
	now := acceptance.Moment{UnixMS: time.Now().UnixMilli()}
	text, _ := os.ReadFile("/proc/uptime") // As above.
	seconds, _, _ := strings.Cut(string(text), " ")
	if uptime, err := time.ParseDuration(seconds + "s"); err == nil {
		now.Boot, now.UptimeMS = bootID(), uptime.Milliseconds()
	}
	return now
}
