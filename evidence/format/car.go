package format

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/ipfs/go-cid"
	car "github.com/ipld/go-car/v2"
	"github.com/ipld/go-car/v2/storage"

	"github.com/minerd/minerd/internal/base/limits"
)

// WriteCAR writes blocks as a version 1 CAR file.
func WriteCAR(w io.Writer, roots []cid.Cid, blocks []Block) error {
	// The wrapper hides WriteAt, which the library would use even on a pipe.
	out, err := storage.NewWritable(struct{ io.Writer }{w}, roots, car.WriteAsCarV1(true))
	if err != nil {
		return err
	}

	for _, b := range blocks {
		if err := out.Put(context.Background(), b.CID.KeyString(), b.Data); err != nil {
			return err
		}
	}
	return out.Finalize()
}

// ReadCAR reads a CAR file of either version and checks every block against its hash.
func ReadCAR(r io.Reader) (roots []cid.Cid, blocks []Block, err error) {
	counted := &counter{Reader: r}
	in, err := car.NewBlockReader(counted,
		car.MaxAllowedHeaderSize(limits.BlockBytes), car.MaxAllowedSectionSize(limits.StreamBytes))
	if err != nil {
		return nil, nil, fmt.Errorf("not a CAR file: %w", err)
	}

	size := 0
	for {
		before := counted.bytes
		b, err := in.Next()
		// The library also reports io.EOF for a file that is cut just after a block's length.
		// So the end is clean only if nothing more was read.
		if errors.Is(err, io.EOF) && counted.bytes == before {
			return in.Roots, blocks, nil
		}
		if err != nil {
			return nil, nil, fmt.Errorf("the CAR file is damaged after %d blocks: %w", len(blocks), err)
		}

		size += len(b.RawData()) + b.Cid().ByteLen()
		if err := limits.Check("CAR bytes", size, 2*limits.TreeBytes); err != nil {
			return nil, nil, err
		}
		blocks = append(blocks, Block{CID: b.Cid(), Data: b.RawData()})
	}
}

// counter counts the bytes that are read through it.
type counter struct {
	io.Reader
	bytes int
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.Reader.Read(p)
	c.bytes += n
	return n, err
}

// WriteCAR writes the tree as a version 1 CAR file.
func (t *Tree) WriteCAR(w io.Writer) error { return WriteCAR(w, []cid.Cid{t.Root()}, t.blocks) }

// ReadTree reads a CAR file and returns the tree under its first root.
func ReadTree(r io.Reader) (*Tree, error) {
	roots, blocks, err := ReadCAR(r)
	if err != nil {
		return nil, err
	}
	if len(roots) == 0 {
		return nil, errors.New("the CAR file names no root")
	}
	return Assemble(roots[0], blocks)
}
