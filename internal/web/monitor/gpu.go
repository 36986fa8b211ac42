package monitor

// Reading is one of a GPU's figures, in Prometheus's base units: a ratio, bytes, watts or degrees Celsius.
type Reading struct {
	UUID string
	// Name is Utilization, Memory, Power or Temperature.
	Name  string
	Value float64
}

// Readings returns what the GPUs could measure at the last poll.
func (m *Monitor) Readings() []Reading {
	if m.GPU == nil {
		return nil
	}

	var readings []Reading
	for _, sample := range m.GPU.Latest() {
		add := func(name string, value float64) {
			readings = append(readings, Reading{UUID: sample.UUID, Name: name, Value: value})
		}
		if percent := sample.UtilizationPercent; percent != nil {
			add(Utilization, float64(*percent)/100)
		}
		if megabytes := sample.MemoryMB; megabytes != nil {
			add(Memory, float64(*megabytes)*(1<<20))
		}
		if milliwatts := sample.PowerMilliwatts; milliwatts != nil {
			add(Power, float64(*milliwatts)/1000)
		}
		if degrees := sample.TemperatureC; degrees != nil {
			add(Temperature, float64(*degrees))
		}
	}
	return readings
}
