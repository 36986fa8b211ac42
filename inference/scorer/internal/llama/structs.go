package llama

// These mirror llama.h on 64-bit machines. Fields that the scorer neither sets nor checks are blank.

// modelParams is llama_model_params.
type modelParams struct {
	devices        uintptr // a list that ends in NULL; without one, every GPU is used
	_              uintptr
	gpuLayers      int32
	splitMode      int32
	_              [4]int32
	_              [4]uintptr
	vocabularyOnly bool
	_              bool
	repackWeights  bool
	_              [5]bool
}

// contextParams is llama_context_params.
type contextParams struct {
	size           uint32
	batch          uint32
	physicalBatch  uint32
	sequences      uint32
	_              uint32
	maxOutputs     uint32
	_              uint32
	threads        int32
	batchThreads   int32
	_              [4]int32
	flashAttention int32
	_              [8]uint32
	_              [2]uintptr
	keyType        int32
	valueType      int32
	_              [2]uintptr
	embeddings     bool
	offloadCache   bool
	_              [2]bool
	fullWindow     bool // keep what a sliding window has passed, so that a sequence can be rewound
	_              [3]bool
	_              [3]uintptr
}

// batch is llama_batch. The library numbers the positions itself, and puts them in one sequence.
type batch struct {
	count   int32
	_       int32
	tokens  uintptr
	_       [4]uintptr
	outputs uintptr // a byte for each token, which is 1 if its logits are wanted
}

// spare follows a struct that the library returns. A library whose struct has grown writes here, and
// not over other memory.
type spare [32]uint64

type paddedModelParams struct {
	params modelParams
	spare  spare
}

type paddedContextParams struct {
	params contextParams
	spare  spare
}

// expected reports whether the defaults of [Version] are where they should be.
func (p paddedModelParams) expected() bool {
	const splitByLayer = 1
	d := p.params
	return p.spare == spare{} && d.devices == 0 && d.gpuLayers == -1 && d.splitMode == splitByLayer &&
		!d.vocabularyOnly && d.repackWeights
}

func (p paddedContextParams) expected() bool {
	const float16, automatic = 1, -1
	d := p.params
	return p.spare == spare{} && d.size == 512 && d.batch == 2048 && d.physicalBatch == 512 && d.sequences == 1 &&
		d.flashAttention == automatic && d.keyType == float16 && d.valueType == float16 &&
		!d.embeddings && d.offloadCache && d.fullWindow
}
