package main

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// writeFile writes to path, or to standard output if that is "-". A failure
// leaves a regular file that was there as it was.
func writeFile(path string, write func(io.Writer) error) error {
	if path == "-" {
		return buffered(os.Stdout, write)
	}
	// Renaming over a link, a pipe or a device would replace it.
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return create(path, os.O_TRUNC, write)
	}
	// Not the pid, which containers that share a directory also share.
	partial := filepath.Join(filepath.Dir(path), ".gsctl-"+rand.Text()+".partial")
	err := create(partial, os.O_EXCL, write)
	if err == nil {
		err = os.Rename(partial, path)
	}
	if err == nil {
		return nil
	}
	_ = os.Remove(partial) // it may never have been made
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("write %s: %w", path, err)
}

func create(path string, flag int, write func(io.Writer) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|flag, 0o666)
	if err != nil {
		return err
	}
	return errors.Join(buffered(file, write), file.Close())
}

func buffered(w io.Writer, write func(io.Writer) error) error {
	buffer := bufio.NewWriter(w)
	if err := write(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}
