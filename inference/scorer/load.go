package scorer

import (
	"context"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/minerd/minerd/inference"
	"github.com/minerd/minerd/inference/scorer/internal/llama"
)

// gpuReserve is what a GPU must have free beside the weights, for a context and the work on a batch.
const gpuReserve = 1 << 30

// loadVocabulary has the child hold at least the vocabulary of a model.
func (s *Scorer) loadVocabulary(ctx context.Context, model string) error {
	if model != "" && s.child.model == model {
		return nil
	}
	files, _, err := s.locate(ctx, model)
	if err != nil {
		return err
	}
	return s.load(ctx, model, files, llama.VocabularyOnly)
}

// loadWeights has the child hold all of a model.
func (s *Scorer) loadWeights(ctx context.Context, model string) error {
	c := s.child
	if model != "" && c.model == model && c.placement != llama.VocabularyOnly {
		return nil
	}
	files, size, err := s.locate(ctx, model)
	if err != nil {
		return err
	}

	// Asking for the devices unloads the model that was there.
	c.model = ""
	answer, err := c.call(ctx, s.quickStepTime(), request{Operation: opDevices})
	if err != nil {
		return err
	}
	placement, memory := s.options.place(size, answer.Devices)
	if size > memory {
		return fmt.Errorf("%w: the weights take %s, and the scorer may use %s; see scorer.max_memory",
			inference.ErrResources, humanize.IBytes(uint64(size)), humanize.IBytes(uint64(memory)))
	}

	c.room = memory - size
	return s.load(ctx, model, files, placement)
}

func (s *Scorer) load(ctx context.Context, model string, files []string, placement llama.Placement) error {
	c := s.child
	c.model = ""
	answer, err := c.call(ctx, s.options.StepTime, request{Operation: opLoad, Files: files, Placement: placement})
	if err != nil {
		return fmt.Errorf("load %s: %w", files[0], err)
	}

	c.model = model
	c.placement = placement
	c.shape = answer.Shape
	return nil
}

// place chooses where weights of some size go, and returns how much memory the scorer may use there.
// The engine's own copy of the model often fills the GPUs, and then the CPU has to do.
func (o Options) place(size int64, devices []llama.Device) (llama.Placement, int64) {
	var cpuMemory, gpuMemory int64
	for _, device := range devices {
		if device.GPU {
			gpuMemory += int64(device.Free)
		} else {
			cpuMemory = int64(device.Total)
		}
	}

	placement := llama.OnCPU
	memory := cpuMemory
	if !o.CPUOnly && size+gpuReserve <= gpuMemory {
		placement = llama.OnGPU
		memory = gpuMemory
	}
	if o.MaxMemory > 0 {
		memory = min(memory, o.MaxMemory)
	}
	return placement, memory
}
