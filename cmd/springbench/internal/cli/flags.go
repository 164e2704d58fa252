package cli

import (
	"cmp"
	"fmt"
	"os"
	"os/user"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/sys/unix"

	"github.com/springbench/springbench/acceptance"
	"github.com/springbench/springbench/cmd/springbench/internal/mqtt"
	"github.com/springbench/springbench/cmd/springbench/internal/rig/simulated"
	"github.com/springbench/springbench/config"
	"github.com/springbench/springbench/standards/message"
)

const (
	// installedRigFile is used when there is neither --rig nor --sim.
	installedRigFile = "/etc/springbench/rig.toml"
	// installedDataDir is the service's, and is used by whoever may write to it.
	installedDataDir = "/var/lib/springbench"
	dataVariable     = "SPRINGBENCH_DATA"
)

// sharedFlags are those that every command takes.
type sharedFlags struct {
	set *pflag.FlagSet

	json                            bool
	data, bench, operator, logLevel string
	rig, cell, fixture              string
	lang                            string

	sim, scenario     string
	seed              uint64
	simSpeed          float64
	storedCalibration bool

	broker                        config.MQTT
	brokerListen, brokerWebSocket string
}

func (f *sharedFlags) add(root *cobra.Command) {
	set := root.PersistentFlags()
	f.set = set
	set.BoolVar(&f.json, "json", false, "write one JSON object a line, and nothing else, to standard output")
	set.StringVar(&f.data, "data", "",
		"`DIR` of the database (default $"+dataVariable+", the installed service's, or ~/.local/share/springbench)")
	set.StringVar(&f.bench, "bench", "",
		"the bench's `NAME` in records and topics (default the rig file's, or "+config.DefaultBenchName+")")
	set.StringVar(&f.operator, "operator", "", "`NAME` for the records and the log (default the login name)")
	set.StringVar(&f.lang, "lang", "",
		"`LANGUAGE` of the output and of reports, such as ru (default $"+languageVariable+", or en)")
	set.StringVar(&f.logLevel, "log-level", "", "`LEVEL`: debug, info, warn or error")
	set.StringVar(&f.rig, "rig", "", "rig `FILE` (default "+installedRigFile+")")
	set.StringVar(&f.cell, "cell", "", "`NAME` of the load cell that is fitted, out of the rig file's")
	set.StringVar(&f.fixture, "fixture", "", "`NAME` of the fixture that is fitted")

	set.StringVar(&f.sim, "sim", "", "simulate the rig; --sim=wire runs the real drivers on emulators")
	set.Lookup("sim").NoOptDefVal = "on"
	set.StringVar(&f.scenario, "scenario", "", "the simulator's truth, from `FILE`")
	set.Uint64Var(&f.seed, "seed", 0, "seed `N` of the simulation (default the scenario's, or 1)")
	set.Float64Var(&f.simSpeed, "sim-speed", 0, "run at `X` times real time; 0 is as fast as possible")
	set.BoolVar(&f.storedCalibration, "sim-stored-calibration", false,
		"make the simulated rig use stored calibrations, as a real one must")

	set.StringSliceVar(&f.broker.Brokers, "broker", nil,
		"MQTT broker's `URL`, several for failover, or embedded, or none")
	set.StringVar(&f.broker.Username, "broker-user", "", "user `NAME` at the broker")
	set.StringVar(&f.broker.PasswordFile, "broker-password-file", "",
		"`FILE` with the password (or set $"+mqtt.PasswordVariable+")")
	set.StringVar(&f.broker.CAFile, "broker-ca", "", "`FILE` with the CA certificate of the broker")
	set.StringVar(&f.broker.CertFile, "broker-cert", "", "`FILE` with a client certificate")
	set.StringVar(&f.broker.KeyFile, "broker-key", "", "`FILE` with that certificate's key")
	set.StringVar(&f.brokerListen, "broker-listen", mqtt.DefaultListen, "`ADDR` of the embedded broker")
	set.StringVar(&f.brokerWebSocket, "broker-websocket", mqtt.DefaultWebSocketListen,
		"`ADDR` of the embedded broker's WebSocket; empty for none")
}

func (f *sharedFlags) dataDir() (string, error) {
	if dir := cmp.Or(f.data, os.Getenv(dataVariable)); dir != "" {
		return dir, nil
	}
	if unix.Access(installedDataDir, unix.W_OK) == nil {
		return installedDataDir, nil
	}
	if dir := os.Getenv("XDG_DATA_HOME"); dir != "" {
		return filepath.Join(dir, "springbench"), nil
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "", message.Errorf("cli.no_home", "there is no home folder for the database: name a folder with --data")
	}
	return filepath.Join(home, ".local", "share", "springbench"), nil
}

func (f *sharedFlags) who() (string, error) {
	if f.operator != "" {
		field := message.New("field.operator", "operator's name")
		return f.operator, acceptance.CheckField(field, f.operator, 100)
	}
	if login, err := user.Current(); err == nil {
		return login.Username, nil
	}
	return fmt.Sprintf("user %d", os.Getuid()), nil
}

// readRig gives the rig file, or nil if there is none.
func (f *sharedFlags) readRig() (*config.Rig, error) {
	path := f.rig
	if _, err := os.Stat(installedRigFile); path == "" && f.sim == "" && err == nil {
		path = installedRigFile
	}
	if path == "" {
		if f.cell != "" || f.fixture != "" {
			return nil,
				message.Errorf("cli.cell_needs_rig", "--cell and --fixture choose from a rig file: name it with --rig")
		}
		return nil, nil
	}
	rig, err := config.ReadRig(path)
	if err == nil && f.cell != "" {
		rig, err = rig.WithCell(f.cell)
	}
	rig.Fixture = cmp.Or(f.fixture, rig.Fixture)
	return &rig, err
}

// simOptions gives nil for a real rig.
func (f *sharedFlags) simOptions() (*simulated.Options, error) {
	if f.sim == "" {
		for _, name := range []string{"scenario", "seed", "sim-speed", "sim-stored-calibration"} {
			if f.set.Changed(name) {
				return nil,
					message.Errorf("cli.flag_needs_sim",
						"--{flag} is for the simulator, and without --sim the real rig would move: add --sim, "+
							"or leave it out", name)
			}
		}
		return nil, nil
	}
	if f.sim != "on" && f.sim != "true" && f.sim != "wire" {
		return nil, message.Errorf("cli.bad_sim", "--sim={mode} is unknown: give --sim or --sim=wire", f.sim)
	}
	if !(f.simSpeed == 0 || f.simSpeed >= 0.05 && f.simSpeed <= 1e9) {
		return nil, message.Errorf("cli.bad_sim_speed",
			"--sim-speed {speed:g}: give 0.05 or more times real time, or 0 for as fast as possible", f.simSpeed)
	}
	options := &simulated.Options{
		Speed: f.simSpeed, StoredCalibration: f.storedCalibration, ScenarioGiven: f.scenario != "",
	}
	options.Wire = f.sim == "wire"
	var err error
	if options.ScenarioGiven {
		options.Scenario, err = config.ReadScenario(f.scenario)
	}
	if f.set.Changed("seed") {
		options.Scenario.Seed = &f.seed
	}
	return options, err
}

// brokerSettings takes each setting from its flag, or else from the [mqtt] section of the rig file.
func (f *sharedFlags) brokerSettings(rig *config.Rig) config.MQTT {
	var file config.MQTT
	if rig != nil {
		file = rig.MQTT
	}
	given := f.broker
	if len(given.Brokers) == 0 {
		given.Brokers = file.Brokers
	} else if len(given.Brokers) == 1 && given.Brokers[0] == embedded {
		return given
	}
	given.Username = cmp.Or(given.Username, file.Username)
	given.PasswordFile = cmp.Or(given.PasswordFile, file.PasswordFile)
	given.CAFile = cmp.Or(given.CAFile, file.CAFile)
	given.CertFile = cmp.Or(given.CertFile, file.CertFile)
	given.KeyFile = cmp.Or(given.KeyFile, file.KeyFile)
	return given
}
