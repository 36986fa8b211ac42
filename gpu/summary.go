package gpu

// Summary condenses a recording. Its figures cover every poll, even the polls that Usage.Samples leaves out.
// Each figure covers only the cards that reported it. Nil is unknown.
type Summary struct {
	Devices                int    `json:"devices"`
	Samples                int    `json:"samples"`                            // the length of Usage.Samples
	MeanUtilizationPercent *int64 `json:"mean_utilization_percent,omitempty"` // over cards and polls
	PeakMemoryMB           *int64 `json:"peak_memory_mb,omitempty"`           // all cards together
	MeanPowerMilliwatts    *int64 `json:"mean_power_milliwatts,omitempty"`    // all cards together
	EnergyMillijoules      *int64 `json:"energy_millijoules,omitempty"`       // all cards together
	PeakTemperatureC       *int64 `json:"peak_temperature_c,omitempty"`       // the hottest card
}

// totals builds a Summary one poll at a time.
type totals struct {
	cards                       map[string]*cardTotals
	utilization                 mean
	peakMemory, peakTemperature *int64
}

type cardTotals struct {
	power   mean
	counter *int64 // the last reading of the card's energy counter
	energy  *int64 // known from the second reading on
}

// add counts one poll, and rewrites its energy counters as the energy used since the recording began.
func (t *totals) add(poll []Sample) {
	if t.cards == nil {
		t.cards = map[string]*cardTotals{}
	}

	var memory *int64
	for i := range poll {
		s := &poll[i]
		c := t.cards[s.UUID]
		if c == nil {
			c = new(cardTotals)
			t.cards[s.UUID] = c
		}

		t.utilization.add(s.UtilizationPercent)
		c.power.add(s.PowerMilliwatts)
		memory = sum(memory, s.MemoryMB)
		t.peakTemperature = peak(t.peakTemperature, s.TemperatureC)
		s.EnergyMillijoules = c.advance(s.EnergyMillijoules)
	}
	t.peakMemory = peak(t.peakMemory, memory)
}

// advance takes a reading of the energy counter and returns the energy used so far.
func (c *cardTotals) advance(counter *int64) *int64 {
	if counter == nil {
		return nil
	}
	// The counter restarts with the driver; the step across a restart is unknown and is left out.
	if c.counter != nil && *counter >= *c.counter {
		c.energy = sum(c.energy, new(*counter-*c.counter))
	}
	c.counter = counter
	return sum(new(int64), c.energy) // zero, and not unknown, at the first reading
}

func (t *totals) summary(samples int) Summary {
	s := Summary{
		Devices:                len(t.cards),
		Samples:                samples,
		MeanUtilizationPercent: t.utilization.value(),
		PeakMemoryMB:           t.peakMemory,
		PeakTemperatureC:       t.peakTemperature,
	}
	for _, c := range t.cards {
		s.MeanPowerMilliwatts = sum(s.MeanPowerMilliwatts, c.power.value())
		s.EnergyMillijoules = sum(s.EnergyMillijoules, c.energy)
	}
	return s
}

type mean struct{ total, count int64 }

func (m *mean) add(v *int64) {
	if v != nil {
		m.total += *v
		m.count++
	}
}

func (m *mean) value() *int64 {
	if m.count == 0 {
		return nil
	}
	return new((m.total + m.count/2) / m.count)
}

// sum adds v to a total that is unknown until its first known term.
func sum(total, v *int64) *int64 {
	switch {
	case v == nil:
		return total
	case total == nil:
		return new(*v)
	}
	return new(*total + *v)
}

// peak returns the greater of two values, either of which may be unknown.
func peak(highest, v *int64) *int64 {
	if v == nil || (highest != nil && *highest >= *v) {
		return highest
	}
	return new(*v)
}
