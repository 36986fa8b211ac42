// Package telemetry defines GPU readings, for programs that handle them without linking NVML.
package telemetry

// Sample is one card at one moment. Nil is unknown.
type Sample struct {
	UUID               string `json:"uuid"`
	AtMS               int64  `json:"at_ms"` // since the recording began
	UtilizationPercent *int64 `json:"utilization_percent,omitempty"`
	MemoryMB           *int64 `json:"memory_mb,omitempty"` // in use, in MiB
	PowerMilliwatts    *int64 `json:"power_milliwatts,omitempty"`
	EnergyMillijoules  *int64 `json:"energy_millijoules,omitempty"` // since the card's first sample
	TemperatureC       *int64 `json:"temperature_c,omitempty"`
}
