package gpu

// driver is the part of NVML that a Monitor uses. One goroutine calls it, and any call may block for ever.
type driver interface {
	// start loads and initializes the library, unless that is done already. It may be tried again after an error.
	start() error
	// read returns one reading for each card. It is called only after a successful start.
	read() ([]reading, error)
	// stop undoes start, if start ever succeeded.
	stop()
}

// reading is one look at one card.
type reading struct {
	device Device // without a UUID if the card did not give one
	sample Sample // its energy is the card's own counter
	lost   bool   // the card is out of action, rather than short of a metric
}

// The names of metrics in Device.Unsupported.
const (
	metricUtilization = "utilization"
	metricMemory      = "memory"
	metricPower       = "power"
	metricEnergy      = "energy"
	metricTemperature = "temperature"
)
